import { withoutUnset } from '../../core/base/unset.ts';
import { SERVER } from '../../core/models/choice/writer.ts';
import { plural } from '../../core/text/words.ts';
import { requirePassages } from '../../core/tuning/tune.ts';
import type { Recipe, TuningReport } from '../../core/tuning/types.ts';
import { installOwnWriter } from '../first-run.ts';
import type { JsonFlag } from '../flags.ts';
import { install, orDoWithout, prepareSearch } from '../install.ts';
import { notice, print, printJson } from '../terminal.ts';
import { untilInterrupted, withWorkspace } from '../with-core.ts';

interface TuneFlags extends JsonFlag, Partial<Recipe> {
  model?: string;
  questions?: number;
  undo?: boolean;
}

function describe({ before, after, kept, questions, fixed, broken, gate }: TuningReport): string {
  const score = (value: number): string => (100 * value).toFixed(1);
  return [
    `Questions: ${questions.feedback} from your chats, and ${questions.written} written by the model.`,
    `On ${plural(questions.heldOut, 'held-out question')}, nDCG@10 went from ${score(before)} to ${score(after)}: ${fixed} fixed, ${broken} newly missed.`,
    kept
      ? 'The tuning is in use. Undo it with: carrel tune --undo'
      : 'That is not clearly better, so search stays as it was.',
    ...(gate
      ? [`The abstention gate declined ${score(gate.declined)}% of the answerable ones, and was refitted.`]
      : []),
  ].join('\n');
}

export function tune({ json, undo, model, questions, passages, answers, verdicts }: TuneFlags): Promise<void> {
  return withWorkspace(async (context) => {
    const { tuner, settings, store } = context;
    if (undo) {
      await tuner.undo();
      return json ? printJson({ undone: true }) : print('The last tuning is undone.');
    }
    await prepareSearch(context);
    requirePassages(store.db);
    const { target } = settings.get();
    if (model) await install(context, model);
    else if (questions !== 0) {
      const getWriter = () => (target === SERVER ? install(context, 'starter') : installOwnWriter(context));
      await orDoWithout(context, 'No questions are written.', getWriter);
    }
    const recipe = withoutUnset({ passages, answers, verdicts });
    const report = await untilInterrupted(context, () => tuner.start({ model, questions, recipe }));
    for (const note of report.notes) notice(note);
    if (json) printJson(report);
    else print(describe(report));
  });
}
