// What each mode would do with the chosen models, found without loading them.

import { measured } from '../chats/measured-speed.ts';
import { DEFAULT_CASCADE } from '../engine/cascade/cascade.ts';
import { DEFAULT_BUDGET } from '../engine/skipping/curve.ts';
import { calibrationProblem, fileProblem } from '../engine/skipping/problems.ts';
import { chooseModel, findWriter } from '../models/choice/choose-model.ts';
import type { SpeedState } from '../models/choice/speed-types.ts';
import { SERVER } from '../models/choice/writer.ts';
import { answerOptions } from '../settings/settings.ts';
import type { App } from './app.ts';

const NO_DRAFT = 'It needs a draft model. Choose one under Models.';

export async function speedState({ models, engine, settings, store }: App): Promise<SpeedState> {
  const chosen = settings.get();
  const amounts = { alpha: chosen.cascadeAlpha ?? DEFAULT_CASCADE.alpha, budget: chosen.skimBudget ?? DEFAULT_BUDGET };
  const file = await findWriter(models, chosen.target);
  if (!file) {
    const problem = chosen.target === SERVER ? 'Your server decides how it writes.' : 'No model is installed yet.';
    const modes = { exact: {}, fast: { problem }, careful: { problem } };
    return { modes, fast: { method: 'cascade', ...amounts }, skipping: { problem, isBegun: false } };
  }

  const { setup } = await chooseModel(models, { ...answerOptions(chosen).model, needsDraft: true });
  const { kind, ifFaster } = setup?.weights.draft ?? {};
  const hasDraft = chosen.treeSize !== 0 && (kind === 'model' || (kind === 'copy' && !ifFaster));
  const heads = await engine.headsOf(file);
  const found = await heads.load();
  const problem = fileProblem(file);
  const method = chosen.fastMethod ?? (hasDraft || problem ? 'cascade' : 'skim');
  const skimProblem = problem ?? (typeof found === 'string' ? calibrationProblem(file, found) : undefined);
  const draftProblem = hasDraft ? undefined : NO_DRAFT;
  const groundless =
    chosen.sources === 'none' ? 'It holds each step against your documents, and Sources is None.' : undefined;
  return {
    modes: {
      exact: { measured: measured(store.db, file.name) },
      fast: {
        problem: method === 'skim' ? skimProblem : draftProblem,
        measured: measured(store.db, file.name, method),
      },
      careful: { problem: draftProblem ?? groundless, measured: measured(store.db, file.name, 'search') },
    },
    fast: { method, ...amounts },
    skipping: { problem, curve: typeof found === 'string' ? undefined : found.curve, isBegun: heads.isBegun },
  };
}
