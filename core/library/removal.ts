import { setImmediate as nextTurn } from 'node:timers/promises';
import { purgeLog } from '../store/database.ts';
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
    documents.atomically(() => {
      const row = documents.byId(id);
      if (!row) return;
      alongside?.(row);
      versions.clear(id);
      documents.remove(id);
    });
    queue.drop(id);
    announcer.document(id);
  }
  // At once, since erasing a large document may outlast this run.
  purgeLog(db);
  await drafts.erase({ afterRemoval: true }).catch((error: unknown) => {
    // The next start erases the rest.
    if (!closing.aborted) throw error;
  });
}
