// What is remembered of a file in a place, so that its header is read once and not at every start.
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { z } from 'zod';
import { toFailure } from '../../base/errors.ts';
import { roleOf, vocabularySizeOf } from '../../gguf/compatibility.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import { modelStem, splitParts } from '../../gguf/split.ts';
import type { ModelInfo } from '../types.ts';
import { ollamaId } from './ollama.ts';
import type { FoundFile } from './search.ts';

export const sightingSchema = z.object({
  path: z.string(),
  name: z.string().optional(),
  place: z.string(),
  /** Changes when any part of the file does. Empty for one that cannot be reached. */
  stamp: z.string(),
  /** `companion` is a projector or the like, which is not listed. */
  role: z.enum(['generate', 'embed', 'rerank', 'read', 'companion']),
  bytes: z.number().optional(),
  licence: z.string().optional(),
  vocabularySize: z.number().optional(),
  error: z.string().optional(),
});
export type Sighting = z.infer<typeof sightingSchema>;

/** `before` is kept if the file has not changed since. A failure is tried again: its cause may have been mended. */
export async function sight(file: FoundFile, place: string, before?: Sighting): Promise<Sighting> {
  const parts = await Promise.all(splitParts(file.path).map((part) => stat(part).catch(() => undefined)));
  const stamp = parts.some(Boolean) ? parts.map((part) => `${part?.size} ${part?.mtimeMs}`).join() : '';
  const seen = { path: file.path, name: file.name, place, stamp };
  if (!stamp || (before?.stamp === stamp && !before.error)) return { role: 'generate', ...before, ...seen };
  try {
    const model = await inspectModel(file.path);
    const { 'general.license': licence } = model.metadata;
    const vocabularySize = vocabularySizeOf(model);
    return {
      ...seen,
      role: roleOf(model),
      bytes: model.bytes,
      licence: typeof licence === 'string' ? licence : undefined,
      vocabularySize,
      error: vocabularySize > 0 ? undefined : `${file.path} has no vocabulary, so it is not a language model.`,
    };
  } catch (error) {
    const { code, message } = toFailure(error);
    return code === 'model-companion' ? { ...seen, role: 'companion' } : { ...seen, role: 'generate', error: message };
  }
}

/** A writer goes by Ollama's name, which outlasts an update. Vectors belong to one file, so a search model does not. */
export function idOf({ path, name, role }: Sighting): string {
  return name && role === 'generate' ? ollamaId(name) : path;
}

export function describeSighting(sighting: Sighting): ModelInfo[] {
  const { path, name, place, stamp, role, bytes, licence, vocabularySize, error } = sighting;
  if (role === 'companion') return [];
  const title = name ?? modelStem(basename(path));
  const model = { id: idOf(sighting), title, origin: 'file', role, starter: false, place, bytes, licence } as const;
  if (!stamp)
    return [{ ...model, state: 'missing', error: `${name ?? path} cannot be found. Is its drive plugged in?` }];
  return [error ? { ...model, state: 'failed', error } : { ...model, state: 'ready', path, vocabularySize }];
}
