import type { Chunk } from '../library/chunks.ts';
import type { Database } from '../store/database.ts';

/** How many chunks one transaction writes or erases. The core can do nothing else meanwhile. */
export const CHUNK_BATCH = 256;

/** Adds up to a batch of chunks, and returns their ids. One statement, since each makes the keyword index flush. */
export function insertChunks(db: Database, documentId: number, chunks: Chunk[]): number[] {
  if (chunks.length === 0) return [];
  const rows = chunks.map(() => '(?, ?, ?, ?, ?, ?)').join();
  const { lastInsertRowid } = db
    .prepare(`INSERT INTO chunks (document_id, page, start, end, heading, text) VALUES ${rows}`)
    .run(chunks.flatMap(({ page, start, end, heading, text }) => [documentId, page, start, end, heading, text]));
  const first = Number(lastInsertRowid) - chunks.length + 1;
  return chunks.map((_, index) => first + index);
}
