import { CarrelError } from '../../core/base/errors.ts';
import { findWriter } from '../../core/models/choice/choose-model.ts';
import { draftCandidates } from '../../core/models/choice/draft-candidates.ts';
import type { JsonFlag } from '../flags.ts';
import { print, printJson, printTable } from '../terminal.ts';
import { withRuntime, withWorkspace } from '../with-core.ts';

export function drafts(id: string, { json }: JsonFlag): Promise<void> {
  return withRuntime(async ({ models }) => {
    const target = await findWriter(models, id);
    if (!target) throw new CarrelError('model-missing', `The model ${id} is not installed.`);
    const candidates = await draftCandidates(target, await models.list());
    if (json) return printJson({ drafts: candidates });
    if (candidates.length === 0) return print('No other model is installed. Lookup drafts without one.');
    printTable(
      candidates.map((each) => [
        each.id,
        each.problem ?? (each.installed ? 'Fits.' : `Suggested. Get it with: carrel models get ${each.id}`),
      ]),
    );
  });
}

export function forget({ json }: JsonFlag): Promise<void> {
  return withWorkspace(async ({ learnedDrafts }) => {
    const forgotten = learnedDrafts.forget();
    if (json) printJson({ forgotten });
    else print(forgotten > 0 ? 'What the drafts had learned is erased.' : 'No draft had learned anything.');
  });
}
