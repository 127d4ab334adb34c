import type { EngineSetup } from '../engine/types.ts';
import { CarrelError, toFailure } from '../errors.ts';
import { draftMismatch, roleOf } from '../models/compatibility.ts';
import { inspectModel, type ModelFile } from '../models/inspect.ts';
import type { ModelLibrary } from '../models/library.ts';
import type { ModelChoice } from './types.ts';

export type Models = Pick<ModelLibrary, 'list' | 'locate'>;

/** The file of a model that writes text, or nothing if it has yet to be downloaded. Fails for any other file. */
export async function findWriter(models: Models, id: string): Promise<ModelFile | undefined> {
  const path = await models.locate(id);
  if (!path) return undefined;
  const file = await inspectModel(path);
  if (roleOf(file) === 'generate') return file;
  throw new CarrelError('model-unsupported', `${file.name} is a search model and does not write text.`);
}

export function checkDraft(target: ModelFile, draft: ModelFile): void {
  const mismatch = draftMismatch(target, draft);
  if (mismatch) throw new CarrelError('draft-mismatch', mismatch);
}

export async function catalogueDraft(models: Models, target: string): Promise<string | undefined> {
  return (await models.list()).find(({ id }) => id === target)?.draft;
}

/** Turns names into files, without the network. There is no setup while the target is not installed. */
export async function chooseModel(
  models: Models,
  choice: ModelChoice,
): Promise<{ setup?: EngineSetup; notes: string[] }> {
  const target = await findWriter(models, choice.target);
  if (!target) return { notes: [] };
  const { draft: _, draftRequired, ...wishes } = choice;
  const setup = { ...wishes, target: target.path };
  const draftId = choice.draft === 'auto' ? await catalogueDraft(models, choice.target) : choice.draft;
  if (!draftId || draftId === 'none') return { setup, notes: [] };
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
  if (!setup) throw new CarrelError('model-missing', `The model ${choice.target} is not installed.`);
  return { setup, notes };
}

export function withoutDraftNote(error: unknown): string {
  return `No draft was used. ${toFailure(error).message}`;
}
