import type { Arrival } from '../documents.ts';
import { numbered } from '../names.ts';
import type { Parts } from '../parts.ts';
import { removeDocuments } from '../removal.ts';
import { isWithin } from '../walk.ts';
import type { Match } from './recognise.ts';

/** The original gets the copy's collections, quotes and place in chats, and the copy's entry goes. */
export function absorbCopies(parts: Parts, originals: Map<number, number>): Promise<void> {
  return removeDocuments(parts, [...originals.keys()], ({ id }) => {
    parts.documents.merge(id, parts.documents.require(originals.get(id) as number).id);
  });
}

/** Takes documents to the paths where their files were found. One whose file was overwritten there is missing. */
export async function followMoves(parts: Parts, matches: Map<Arrival, Match>): Promise<void> {
  const { documents, folderTable, announcer, closing } = parts;
  const moves = [...matches].filter(([file, { row }]) => file.path !== row.path);
  if (moves.length === 0) return;
  await absorbCopies(parts, new Map(moves.flatMap(([, { row, copy }]) => (copy ? [[copy.id, row.id]] : []))));
  closing.throwIfAborted();
  const changed = documents.atomically(() => {
    const folders = folderTable.all();
    // Another process may have moved or removed one meanwhile.
    const due = moves.filter(([, { row }]) => documents.byId(row.id)?.path === row.path);
    // Files may have swapped names. No file can have such a path.
    for (const [, { row }] of due) documents.move(row.id, `moving/${row.id}`);
    return due.flatMap(([file, { row, isSame }]) => {
      const holder = documents.byPath(file.path);
      if (holder) {
        const aside = file.path.replace(/(\.[^./\\]*)?$/, ' (replaced)$1');
        const free = numbered(aside, (path) => !documents.byPath(path));
        documents.move(holder.id, free);
        documents.setMissing(holder.id);
      }
      documents.move(row.id, file.path);
      if (isSame && row.status !== 'failed') documents.setStamp(row.id, file.stamp);
      const stays = folders.some(({ id, path }) => id === row.folderId && isWithin(file.path, path));
      if (!stays) folderTable.adopt(null, row.id);
      return holder ? [holder.id, row.id] : [row.id];
    });
  });
  for (const id of changed) announcer.document(id);
}
