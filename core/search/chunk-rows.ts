import type { Database } from '../store/database.ts';
import type { Chunk } from '../text/chunk.ts';
import type { StoredChunk } from './passages.ts';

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

/** Each of `to` gets the vector of the chunk at its place in `from`, if there is one. */
export function copyVectors(db: Database, from: (number | undefined)[], to: number[]): void {
  const copy = db.prepare(
    'INSERT INTO chunk_vectors (chunk_id, vector) SELECT ?, vector FROM chunk_vectors WHERE chunk_id = ?',
  );
  for (const [index, id] of to.entries()) copy.run(id, from[index] ?? null);
}

/** The next of a document's chunks that have a vector. */
export function embeddedChunks(db: Database, documentId: number, afterId: number): StoredChunk[] {
  return db
    .prepare<[number, number], StoredChunk>(
      `SELECT id, page, start, end, heading, text FROM chunks JOIN chunk_vectors ON chunk_id = id
       WHERE document_id = ? AND id > ? ORDER BY id LIMIT ${4 * CHUNK_BATCH}`,
    )
    .all(documentId, afterId);
}

export function moveChunks(db: Database, from: number, to: number): void {
  db.prepare('UPDATE chunks SET document_id = ? WHERE document_id = ?').run(to, from);
}

/** Gives how many went. */
export function eraseChunks(db: Database, documentId: number, most: number): number {
  return db
    .prepare('DELETE FROM chunks WHERE id IN (SELECT id FROM chunks WHERE document_id = ? LIMIT ?)')
    .run(documentId, most).changes;
}

export function countChunksOf(db: Database, documentId: number): number {
  return db.prepare('SELECT count(*) FROM chunks WHERE document_id = ?').pluck().get(documentId) as number;
}
