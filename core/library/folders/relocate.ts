// A watched folder that was renamed or moved stays the same folder.
import { join, relative } from 'node:path';
import type { Arrival } from '../documents.ts';
import { hashOfFile, isGone } from '../files.ts';
import { absorbCopies } from '../identity/follow.ts';
import type { Parts } from '../parts.ts';
import { findFiles } from '../walk.ts';
import type { FolderRow } from './table.ts';

async function filesIn({ closing, home }: Parts, path: string): Promise<Arrival[]> {
  return (await findFiles([path], { signal: closing, home })).filter((file) => file.error === undefined);
}

/** The share of a folder's documents that lie at `path` now, as the same files or as copies under the same names. */
export async function shareFoundAt(parts: Parts, folder: FolderRow, path: string): Promise<number> {
  const rows = parts.documents.under(folder.path).filter(({ missingSince }) => !missingSince);
  const files = await filesIn(parts, path);
  const fileIds = new Set(files.flatMap(({ fileId }) => fileId ?? []));
  const byPath = new Map(files.map((file) => [file.path, file]));
  let found = 0;
  for (const row of rows) {
    parts.closing.throwIfAborted();
    const file = byPath.get(join(path, relative(folder.path, row.path)));
    if (row.fileId && fileIds.has(row.fileId)) found++;
    else if (row.sha256 && file?.bytes === row.bytes && (await hashOfFile(file.path)) === row.sha256) found++;
  }
  return rows.length === 0 ? Number.NaN : found / rows.length;
}

/** The watched folder that has gone from its own path, and most of which is at this one. */
export async function folderMovedTo(parts: Parts, path: string): Promise<FolderRow | undefined> {
  const folders = parts.folderTable.all();
  if (folders.some((folder) => folder.path === path)) return undefined;
  for (const folder of folders) {
    if ((await isGone(folder.path)) && (await shareFoundAt(parts, folder, path)) >= 0.5) return folder;
  }
  return undefined;
}

export async function relocate(parts: Parts, folder: FolderRow, path: string): Promise<void> {
  const { documents, folderTable, exclusions, announcer, closing } = parts;
  if (path === folder.path) return;
  const files = await filesIn(parts, path);
  const moves = () =>
    documents.under(folder.path).map(({ id, path: before }) => ({ id, to: join(path, relative(folder.path, before)) }));
  // Files may have been added by hand from the new place.
  const copies = moves().flatMap(({ id, to }): [number, number][] => {
    const copy = documents.byPath(to);
    return copy ? [[copy.id, id]] : [];
  });
  await absorbCopies(parts, new Map(copies));
  closing.throwIfAborted();
  const moved = documents.atomically(() => {
    folderTable.move(folder.id, path);
    for (const file of files) exclusions.move(join(folder.path, relative(path, file.path)), file.path);
    const due = moves();
    for (const { id, to } of due) documents.move(id, to);
    return due;
  });
  for (const { id } of moved) announcer.document(id);
}
