import { setImmediate as nextTurn } from 'node:timers/promises';
import { purgeLog } from '../store/database.ts';
import { withReserve } from '../store/space.ts';
import type { DocumentRow } from './documents.ts';
import type { Parts } from './parts.ts';

/**
 * Each document vanishes in one step, and this resolves once nothing of any is left in the database or its log.
 * `alongside` runs in that step.
 */
export async function removeDocuments(
  parts: Parts,
  ids: number[],
  alongside?: (row: DocumentRow) => void,
): Promise<void> {
  const { db, documents, versions, drafts, queue, announcer, closing } = parts;
  if (ids.length === 0) return;
  for (const [index, id] of ids.entries()) {
    if (index > 0) await nextTurn();
    closing.throwIfAborted();
    const remove = (): void => {
      const row = documents.byId(id);
      if (!row) return;
      alongside?.(row);
      versions.clear(id);
      documents.remove(id);
    };
    withReserve(parts.home, () => documents.atomically(remove));
    queue.drop(id);
    announcer.document(id);
  }
  // At once, since erasing a large document may outlast this run.
  withReserve(parts.home, () => purgeLog(db));
  const onProgress = (done: number): void => parts.emit({ type: 'erasing', done });
  await drafts.erase({ afterRemoval: true, onProgress }).catch((error: unknown) => {
    // The next start erases the rest.
    if (!closing.aborted) throw error;
  });
}
