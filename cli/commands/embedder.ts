import { CarrelError } from '../../core/base/errors.ts';
import { ONE_MODEL } from '../../core/search/embedder-state.ts';
import type { OneModelEstimate } from '../../core/search/types.ts';
import { plural } from '../../core/text/words.ts';
import type { JsonFlag } from '../flags.ts';
import { install } from '../install.ts';
import { notice, print, printJson } from '../terminal.ts';
import { untilInterrupted, withWorkspace } from '../with-core.ts';

function describe({ model, passages, indexingSeconds, trainingSeconds, searchSeconds }: OneModelEstimate): string {
  const minutes = (seconds: number): string => plural(Math.ceil(seconds / 60), 'minute');
  return `${model} needs about ${minutes(indexingSeconds)} to index ${plural(passages, 'passage')}, ${minutes(trainingSeconds)} to learn from them, and ${searchSeconds.toFixed(1)} s for each search.`;
}

export function embedder(
  model: string | undefined,
  { json, estimate }: JsonFlag & { estimate?: boolean },
): Promise<void> {
  return withWorkspace(async (context) => {
    const { embedders, library, oneModel, tuner } = context;
    if (estimate && model !== ONE_MODEL) throw new CarrelError('invalid-input', `--estimate is for ${ONE_MODEL}.`);
    if (model === ONE_MODEL) {
      await install(context, context.settings.get().target);
      const cost = await oneModel.estimate(context.signal);
      if (estimate) return json ? printJson(cost) : print(describe(cost));
      notice(describe(cost));
    }
    if (model !== undefined) {
      await untilInterrupted(context, async () => {
        await embedders.change(model);
        await embedders.resume();
        await library.finishIndexing();
        await tuner.trainHeads();
      });
    }
    const status = embedders.status();
    const { next, suggestion } = status;
    if (json) printJson(status);
    else print(status.model);
    if (suggestion) notice(`${suggestion.reason} Try: carrel embedder ${suggestion.model}`);
    if (!next) return;
    const unfinished = `The change to ${next.model} stands at ${Math.floor(next.progress * 100)}%.`;
    if (model === undefined) notice(unfinished);
    else throw new CarrelError('failed', `${unfinished} ${next.error ?? 'Importing is paused in the app.'}`);
  });
}
