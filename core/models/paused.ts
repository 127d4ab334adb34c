// Unfinished downloads. Each leaves a note beside its files, so that it is still known after a restart.
import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { sizeOf } from '../base/disk.ts';
import { describeAbsent } from './describe.ts';
import { PARTIAL, partialFolder } from './folder.ts';
import { readJson, writeJson } from './json-file.ts';
import { parseReference } from './model-id.ts';
import type { ModelInfo } from './types.ts';

export const DOWNLOAD_NOTE = 'download.json';

const noteSchema = (folder: string) =>
  z.object({
    id: z.string().transform((id) => parseReference(id, folder)),
    staged: z.string(),
    files: z.array(z.object({ name: z.string(), bytes: z.int() })),
  });

export function noteDownload(staged: string, id: string, files: { name: string; bytes: number }[]): Promise<void> {
  const note = { id, staged: basename(staged), files: files.map(({ name, bytes }) => ({ name, bytes })) };
  return writeJson(join(dirname(staged), DOWNLOAD_NOTE), note);
}

export function findPaused(folder: string, id: string): Promise<ModelInfo | undefined> {
  return readPaused(folder, partialFolder(folder, id));
}

export async function listPaused(folder: string): Promise<ModelInfo[]> {
  const names = await readdir(join(folder, PARTIAL)).catch(() => []);
  const models = await Promise.all(names.sort().map((name) => readPaused(folder, join(folder, PARTIAL, name))));
  return models.filter((model) => model !== undefined);
}

async function readPaused(folder: string, partial: string): Promise<ModelInfo | undefined> {
  const note = await readJson(join(partial, DOWNLOAD_NOTE), noteSchema(folder));
  if (note?.id.kind !== 'hub') return undefined;
  const progress = { done: 0, total: 0 };
  for (const { name, bytes } of note.files) {
    progress.done += Math.min(bytes, await sizeOf(join(partial, note.staged, name)));
    progress.total += bytes;
  }
  if (progress.done === 0) return undefined;
  return { ...describeAbsent(note.id), state: 'paused', bytes: progress.total, progress };
}
