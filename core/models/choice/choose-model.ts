import { CarrelError, toFailure } from '../../base/errors.ts';
import { converted, lowBit } from '../../engine/conversions.ts';
import type { Wishes } from '../../engine/planning/types.ts';
import type { Draft, EngineSetup } from '../../engine/types.ts';
import { draftMismatch, kindOf, roleOf } from '../../gguf/compatibility.ts';
import { inspectModel, type ModelFile } from '../../gguf/inspect.ts';
import { STARTER } from '../catalogue.ts';
import type { ModelLibrary } from '../library.ts';
import { draftCandidates } from './draft-candidates.ts';
import { SERVER, type WriterModel } from './writer.ts';

export interface ModelChoice extends Wishes {
  /** A model id. */
  target: string;
  /** `auto`, `none`, `lookup`, `self`, `skip` or a model id. */
  draft: string;
  /** Fail when the named draft cannot be used, instead of going on without it. */
  draftRequired?: boolean;
  /** `auto` takes an installed draft model even where exact decoding would be no faster with it. */
  needsDraft?: boolean;
}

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
async function automatic(models: Models, target: ModelFile, { memoryBytes, needsDraft }: ModelChoice): Promise<Draft> {
  const found = (await draftCandidates(target, await models.list())).find((each) => each.installed && !each.problem);
  const path = found && (await models.locate(found.id));
  if (path) return { kind: 'model', path, ifFaster: !needsDraft };
  // Whoever limits the RAM for the weights does not want a copy of them there.
  const shrinks = converted(target, lowBit(target, true)).bytes < LARGEST_SELF_DRAFT * target.bytes;
  return { kind: shrinks && memoryBytes === undefined ? 'copy' : 'layers', ifFaster: true };
}

async function draftFor(models: Models, target: ModelFile, choice: ModelChoice): Promise<Draft | undefined> {
  const id = choice.draft;
  if (id === 'auto') return automatic(models, target, choice);
  if (DRAFT_MODES.includes(id))
    return id === 'self' ? { kind: 'copy' } : id === 'skip' ? { kind: 'layers' } : undefined;
  const draft = await findWriter(models, id);
  if (!draft) throw new CarrelError('model-missing', `The draft ${id} is not installed.`);
  checkDraft(target, draft);
  return { kind: 'model', path: draft.path };
}

/** Turns names into files, without the network. There is no setup while the target is not installed. */
export async function chooseModel(
  models: Models,
  choice: ModelChoice,
): Promise<{ setup?: EngineSetup; notes: string[] }> {
  const { memoryBytes, gpuMemoryBytes, device, contextSize, promptBatch, cacheType, treeSize } = choice;
  const setupOf = (target: string, draft?: Draft): EngineSetup => ({
    weights: { target, draft, memoryBytes, gpuMemoryBytes, device },
    cache: { contextSize, promptBatch, cacheType },
    decoding: { treeSize, lookup: choice.draft !== 'none' },
  });
  if (choice.target === SERVER) return { setup: setupOf(SERVER), notes: [] };
  const target = await findWriter(models, choice.target);
  if (!target) return { notes: [] };
  try {
    return { setup: setupOf(target.path, await draftFor(models, target, choice)), notes: [] };
  } catch (error) {
    if (choice.draftRequired) throw error;
    return { setup: setupOf(target.path), notes: [withoutDraftNote(error)] };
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
