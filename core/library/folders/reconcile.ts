// Brings the library into line with what the surveys of its watched folders found.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Arrival, type DocumentRow, isUnread } from '../documents.ts';
import { loadFile, sha256Of } from '../files.ts';
import type { Parts } from '../parts.ts';
import { removeDocuments } from '../removal.ts';
import { isReallyGone, type Survey } from './survey.ts';
import { exclusionOf } from './table.ts';

/** Files for each transaction. */
const BATCH = 500;

/** The missing document that each new path turns out to hold, also across folders. Only files of the same size are opened. */
export async function findMoves(surveys: Survey[], signal: AbortSignal): Promise<Map<string, DocumentRow>> {
  const stored = surveys.flatMap(({ missing }) => missing).filter((row) => row.sha256 && !isUnread(row));
  const sizes = new Set(stored.map(({ bytes }) => bytes));
  const byContent = Map.groupBy(stored, ({ sha256 }) => sha256);
  const moves = new Map<string, DocumentRow>();
  for (const { files, known } of surveys) {
    for (const { path, bytes } of files) {
      if (known.has(path) || !sizes.has(bytes) || moves.size === stored.length) continue;
      signal.throwIfAborted();
      // A file that cannot be read is queued as new, and gets its reason there.
      const file = await loadFile(path).catch(() => undefined);
      const row = file && byContent.get(await sha256Of(file.content))?.shift();
      if (row) moves.set(path, row);
    }
  }
  return moves;
}

/** Queues new and changed files, and follows moved ones. With `settledOnly`, files still being written wait. */
export async function takeIn(
  parts: Parts,
  survey: Survey,
  moves: Map<string, DocumentRow>,
  settledOnly: boolean,
): Promise<void> {
  const { documents, collections, folderTable, queue, announcer, closing } = parts;
  const { folder, files, known } = survey;
  closing.throwIfAborted();
  const exclusions = folderTable.exclusions(folder.id);
  const needsWork = files.filter(({ path, stamp }) => {
    const row = known.get(path);
    return !stamp || row?.stamp !== stamp || row.folderId !== folder.id;
  });

  function take(file: Arrival, collectionId: number | undefined): { id: number; queued: boolean }[] {
    const moved = moves.get(file.path);
    if (moved && !documents.byPath(file.path)) documents.move(moved.id, file);
    const row = documents.byPath(file.path);
    const wanted = row !== undefined || !folderTable.isExcluded(file.path);
    const isCurrent = row && (row.id === moved?.id || (file.stamp !== null && row.stamp === file.stamp));
    const queued = wanted && !isCurrent && (file.stamp !== null || !settledOnly);
    const id = queued ? documents.enqueue(file, 'file') : row?.id;
    if (id === undefined) return [];
    if (row?.folderId !== folder.id) {
      folderTable.adopt(folder.id, id);
      collections.join(collectionId, [id]);
    }
    return [{ id, queued }];
  }

  for (let start = 0; start < needsWork.length; start += BATCH) {
    const taken = documents.atomically(() => {
      // It may have been unwatched, or have lost its collection, during the scan.
      const now = folderTable.byId(folder.id);
      return now
        ? needsWork.slice(start, start + BATCH).flatMap((file) => take(file, now.collectionId ?? undefined))
        : [];
    });
    for (const { id, queued } of taken) {
      if (queued) void queue.read(documents.require(id));
      else announcer.document(id);
    }
    await nextTurn();
    closing.throwIfAborted();
  }

  // Once a removed file is gone, another may take its name.
  if (folder.problem === null && exclusions.size > 0) {
    const stale = exclusions.difference(new Set(files.map(({ path }) => exclusionOf(path))));
    for (const exclusion of stale) folderTable.dropExclusion(exclusion);
  }
}

export async function removeDeleted(parts: Parts, { folder, missing }: Survey): Promise<void> {
  const gone: DocumentRow[] = [];
  for (const row of missing) if (await isReallyGone(row.path, folder)) gone.push(row);
  parts.closing.throwIfAborted();
  const ids = gone.flatMap(({ id, path }) => {
    // One that was moved has its new path by now.
    const row = parts.documents.byId(id);
    return row?.path === path && row.folderId === folder.id ? [id] : [];
  });
  await removeDocuments(parts, ids);
}
