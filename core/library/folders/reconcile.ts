// Brings the library into line with what the surveys of its watched folders found.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Arrival, DocumentRow } from '../documents.ts';
import { hashOfFile } from '../files.ts';
import { type Exclusion, hashOfPath } from '../identity/exclusions.ts';
import { followMoves } from '../identity/follow.ts';
import { type Recognition, recognise } from '../identity/recognise.ts';
import type { Parts } from '../parts.ts';
import { removeDocuments } from '../removal.ts';
import { isReallyGone, type Survey } from './survey.ts';

/** Files for each transaction. */
const BATCH = 500;

/** Follows moved files, also across folders, and the removed ones too. Gives those that stay out. */
export async function followFiles(parts: Parts, surveys: Survey[]): Promise<Set<Arrival>> {
  const exclusions = parts.exclusions.all();
  const absent = new Set(surveys.flatMap(({ absent }) => absent.map(({ id }) => id)));
  const files = surveys.flatMap(({ files }) => files);
  const { matches, excluded } = await recognise(parts, files, { absent, exclusions });
  await followMoves(parts, matches);
  for (const found of surveys) await trackExcluded(parts, found, excluded);
  const seen = new Set(excluded.values());
  const whole = new Set(surveys.filter(({ folder }) => folder.problem === null).map(({ folder }) => folder.id));
  for (const exclusion of exclusions) {
    if (exclusion.pathHash && whole.has(exclusion.folderId) && !seen.has(exclusion))
      parts.exclusions.update({ ...exclusion, pathHash: null });
  }
  return new Set(excluded.keys());
}

async function trackExcluded(
  parts: Parts,
  { folder, files }: Survey,
  excluded: Recognition['excluded'],
): Promise<void> {
  for (const file of files.filter((found) => excluded.has(found))) {
    const { path, fileId, stamp, bytes } = file;
    const before = excluded.get(file);
    const sha256 = stamp && before?.stamp === stamp ? before.sha256 : await hashOfFile(path);
    parts.closing.throwIfAborted();
    const now: Omit<Exclusion, 'id'> = {
      folderId: folder.id,
      pathHash: hashOfPath(path),
      fileId,
      stamp,
      sha256,
      bytes,
    };
    if (!before) parts.exclusions.add(now);
    else if (!isDeepStrictEqual(before, { ...before, ...now })) parts.exclusions.update({ ...before, ...now });
  }
}

/** Queues new and changed files, and takes back missing ones. With `settledOnly`, files still being written wait. */
export async function takeIn(
  parts: Parts,
  survey: Survey,
  excluded: Set<Arrival>,
  settledOnly: boolean,
): Promise<void> {
  const { documents, collections, folderTable, exclusions, queue, announcer, closing } = parts;
  const { folder, files } = survey;
  closing.throwIfAborted();
  const known = new Map(documents.under(folder.path).map((row) => [row.path, row]));
  const needsWork = files.filter((file) => {
    const row = known.get(file.path);
    const isAsKnown = file.stamp && row?.stamp === file.stamp && row.fileId === file.fileId && !row.missingSince;
    return !excluded.has(file) && !(isAsKnown && row.folderId === folder.id);
  });
  // One time for all, so that no file of a scan counts as a later copy of another.
  const addedAt = Date.now();

  function take(file: Arrival, collectionId: number | undefined): { id: number; queued: boolean }[] {
    const row = documents.byPath(file.path);
    // It may have been removed during the scan.
    if (!row && exclusions.has(file)) return [];
    const wasInterrupted = row?.missingSince && row.status !== 'ready';
    const isCurrent = file.stamp !== null && row?.stamp === file.stamp && !wasInterrupted;
    const queued = !isCurrent && (file.stamp !== null || !settledOnly);
    const id = queued ? documents.enqueue(file, 'file', addedAt) : row?.id;
    if (id === undefined) return [];
    if (!queued) documents.setFound(id, file);
    if (row?.folderId !== folder.id) {
      folderTable.adopt(folder.id, id);
      collections.join(collectionId, [id]);
    }
    return [{ id, queued }];
  }

  for (let start = 0; start < needsWork.length; start += BATCH) {
    const taken = documents.atomically(() => {
      // It may have been unwatched, moved, or have lost its collection, during the scan.
      const now = folderTable.byId(folder.id);
      return now?.path === folder.path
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
}

/** Nothing is erased, but the entry of a file that was never read and that the user has done nothing with. */
export async function markMissing(
  parts: Parts,
  { folder, files, absent }: Survey,
  excluded: Set<Arrival>,
): Promise<void> {
  const { documents, announcer, closing } = parts;
  const gone = files.filter((file) => excluded.has(file)).map(({ path }) => path);
  for (const { path, missingSince } of absent) if (!missingSince && (await isReallyGone(path, folder))) gone.push(path);
  closing.throwIfAborted();
  const isBare = ({ sha256, collectionIds }: DocumentRow): boolean =>
    !sha256 && (JSON.parse(collectionIds) as number[]).every((id) => id === folder.collectionId);
  // One that was moved has its new path by now.
  const rows = gone
    .flatMap((path) => documents.byPath(path) ?? [])
    .filter(({ folderId, missingSince }) => folderId === folder.id && !missingSince);
  if (rows.length === 0) return;
  documents.atomically(() => {
    for (const { id } of rows) documents.setMissing(id);
  });
  for (const { id } of rows) announcer.document(id);
  await removeDocuments(
    parts,
    rows.filter(isBare).map(({ id }) => id),
  );
}
