import { CarrelError } from '../../core/errors.ts';
import type { JsonFlag } from '../flags.ts';
import { notice, print, printJson } from '../terminal.ts';
import { untilInterrupted, withWorkspace } from '../with-core.ts';

export function embedder(model: string | undefined, { json }: JsonFlag): Promise<void> {
  return withWorkspace(async (context) => {
    const { embedders, library } = context;
    if (model !== undefined) {
      await untilInterrupted(context, async () => {
        await embedders.change(model);
        await embedders.resume();
        await library.finishIndexing();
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
