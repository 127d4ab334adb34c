import type { ModelChoice } from '../../answer/types.ts';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { converted, lowBit } from '../../engine/conversions.ts';
import type { EngineSetup } from '../../engine/types.ts';
import { draftMismatch, kindOf, roleOf } from '../../gguf/compatibility.ts';
import { inspectModel, type ModelFile } from '../../gguf/inspect.ts';
import { STARTER } from '../catalogue.ts';
import type { ModelLibrary } from '../library.ts';
import { draftCandidates } from './draft-candidates.ts';
import { SERVER, type WriterModel } from './writer.ts';

export type Models = Pick<ModelLibrary, 'list' | 'locate'>;

/** The file of a model that writes text, or nothing if it has yet to be downloaded. Fails for any other file. */
export async function findWriter(models: Models, id: string): Promise<ModelFile | undefined> {
  const path = id !== SERVER && (await models.locate(id));
  if (!path) return undefined;
  const file = await inspectModel(path);
  if (roleOf(file) === 'generate') return file;
  throw new CarrelError('model-unsupported', `${file.name} is a search model and does not write text.`);
}

/** Known before the model is loaded. Nothing if it cannot be used, which loading it will explain. */
export async function kindOfWriter(models: Models, id: string): Promise<WriterModel['kind'] | undefined> {
  if (id === SERVER) return 'chat';
  const file = await findWriter(models, id).catch(() => undefined);
  return file && kindOf(file);
}

export function checkDraft(target: ModelFile, draft: ModelFile): void {
  const mismatch = draftMismatch(target, draft);
  if (mismatch) throw new CarrelError('draft-mismatch', mismatch);
}

/** The values of a `draft` setting that are not models. */
export const DRAFT_MODES = ['auto', 'none', 'lookup', 'self', 'skip'];
/** Of the target's size. A copy any larger costs more memory than it can pay for. */
const LARGEST_SELF_DRAFT = 0.6;

/** The best installed draft, or else a copy of the target, for the planner to use if it is faster. */
async function automatic(
  models: Models,
  target: ModelFile,
  { memoryBytes, needsDraft }: ModelChoice,
): Promise<Partial<EngineSetup>> {
  const found = (await draftCandidates(target, await models.list())).find((each) => each.installed && !each.problem);
  if (found) return { draft: await models.locate(found.id), draftIfFaster: !needsDraft };
  // Whoever limits the RAM for the weights does not want a copy of them there.
  const shrinks = converted(target, lowBit(target, true)).bytes < LARGEST_SELF_DRAFT * target.bytes;
  return shrinks && memoryBytes === undefined ? { selfDraft: true, draftIfFaster: true } : {};
}

/** Turns names into files, without the network. There is no setup while the target is not installed. */
export async function chooseModel(
  models: Models,
  choice: ModelChoice,
): Promise<{ setup?: EngineSetup; notes: string[] }> {
  if (choice.target === SERVER) return { setup: { target: SERVER, contextSize: choice.contextSize }, notes: [] };
  const target = await findWriter(models, choice.target);
  if (!target) return { notes: [] };
  const { draft: draftId, draftRequired, needsDraft: _, ...wishes } = choice;
  const setup = { ...wishes, target: target.path, lookup: draftId !== 'none' };
  if (draftId === 'auto')
    return { setup: { ...setup, skipDraft: 'if-faster', ...(await automatic(models, target, choice)) }, notes: [] };
  if (draftId === 'skip') return { setup: { ...setup, skipDraft: 'named' }, notes: [] };
  if (DRAFT_MODES.includes(draftId)) return { setup: { ...setup, selfDraft: draftId === 'self' }, notes: [] };
  try {
    const draft = await findWriter(models, draftId);
    if (!draft) throw new CarrelError('model-missing', `The draft ${draftId} is not installed.`);
    checkDraft(target, draft);
    return { setup: { ...setup, draft: draft.path }, notes: [] };
  } catch (error) {
    if (draftRequired) throw error;
    return { setup, notes: [withoutDraftNote(error)] };
  }
}

export async function requireModel(
  models: Models,
  choice: ModelChoice,
): Promise<{ setup: EngineSetup; notes: string[] }> {
  const { setup, notes } = await chooseModel(models, choice);
  if (!setup) throw missingModel(choice);
  return { setup, notes };
}

/** The starter is the target until another has arrived, so its name would mislead whoever waits for a chat model. */
export function missingModel({ target }: ModelChoice): CarrelError {
  const message =
    target === STARTER ? 'The model that writes is not installed yet.' : `The model ${target} is not installed.`;
  return new CarrelError('model-missing', message);
}

export function withoutDraftNote(error: unknown): string {
  return `No draft was used. ${toFailure(error).message}`;
}
