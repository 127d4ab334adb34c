import { toFailure } from '../../base/errors.ts';
import { draftMismatch, vocabularySizeOf } from '../../gguf/compatibility.ts';
import { inspectModel, type ModelFile } from '../../gguf/inspect.ts';
import type { ModelInfo } from '../types.ts';
import type { DraftCandidate } from './draft-types.ts';

/** Of the target's size. Nearer than this, drafting takes as long as it saves. */
const LARGEST_DRAFT = 0.75;

/** Comparing vocabularies means reading them, which is too slow for every question. */
const mismatches = new Map<string, string | undefined>();

/** More than any family pads its vocabulary by. */
const MOST_PADDING = 2048;

async function problemOf(target: ModelFile, model: ModelInfo): Promise<string | undefined> {
  const { title, path, bytes = 0, vocabularySize } = model;
  if (!path) return undefined;
  if (bytes > LARGEST_DRAFT * target.bytes) return `${title} is too large to be quicker than ${target.name}.`;
  // Spares a question from reading the header of every model in another app's folder.
  if (vocabularySize && Math.abs(vocabularySize - vocabularySizeOf(target)) > MOST_PADDING) {
    return `${title} has another vocabulary than ${target.name}.`;
  }
  const key = JSON.stringify([target.path, target.bytes, path, bytes]);
  try {
    if (!mismatches.has(key)) mismatches.set(key, draftMismatch(target, await inspectModel(path)));
    return mismatches.get(key);
  } catch (error) {
    return toFailure(error).message;
  }
}

/** Every other installed writer, and the catalogue's suggestion. Those that fit come first, the best of them leading. */
export async function draftCandidates(target: ModelFile, models: ModelInfo[]): Promise<DraftCandidate[]> {
  const suggestion = models.find(({ path }) => path === target.path)?.draft;
  const candidates: DraftCandidate[] = [];
  for (const model of models) {
    const { id, title, bytes, role, path, state } = model;
    const [installed, suggested] = [state === 'ready', id === suggestion];
    if (role !== 'generate' || path === target.path || !(installed || suggested)) continue;
    candidates.push({ id, title, bytes, installed, suggested, problem: await problemOf(target, model) });
  }
  const rank = ({ problem, suggested }: DraftCandidate): number => (problem ? 2 : suggested ? 0 : 1);
  return candidates.sort((a, b) => rank(a) - rank(b) || (a.bytes ?? 0) - (b.bytes ?? 0));
}
