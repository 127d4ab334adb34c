// The stored passages, as other features look them up. Those with a negative document id are half stored or half erased.

import type { Database } from '../store/database.ts';
import type { Chunk } from '../text/chunk.ts';
import type { Hit, Passage, StoredPassage } from './types.ts';

/** Each row is a hit without a score. */
export const SELECT_HITS = `SELECT chunks.id AS chunkId, document_id AS documentId, path AS file, name, page, start, end,
  heading, text, 0 AS score FROM chunks JOIN documents ON documents.id = document_id`;

export type StoredChunk = Chunk & { id: number };

const SELECT_CHUNKS = 'SELECT id, page, start, end, heading, text FROM chunks';

export function countPassages(db: Database, most = -1): number {
  return db.prepare('SELECT count(*) FROM (SELECT 1 FROM chunks LIMIT ?)').pluck().get(most) as number;
}

/** Those that are still in the library. */
export function storedPassages(db: Database, chunkIds: number[]): StoredPassage[] {
  const select = db.prepare<[number], Hit>(`${SELECT_HITS} WHERE chunks.id = ? AND document_id > 0`);
  return chunkIds.flatMap((id) => select.get(id) ?? []).map(({ heading: _, score: __, ...passage }) => passage);
}

export function firstPassagesOf(db: Database, documentId: number, count: number): Hit[] {
  return db
    .prepare<[number, number], Hit>(`${SELECT_HITS} WHERE document_id = ? ORDER BY page, start LIMIT ?`)
    .all(documentId, count);
}

/** The one that holds most of this stretch. */
export function passageAt(
  db: Database,
  { documentId, page, start, end }: Omit<Passage, 'file' | 'name'>,
): Hit | undefined {
  return db
    .prepare<[object], Hit>(
      `${SELECT_HITS} WHERE document_id = :documentId AND page = :page AND start < :end AND end > :start
       ORDER BY min(end, :end) - max(start, :start) DESC LIMIT 1`,
    )
    .get({ documentId, page, start, end });
}

/** By its words, since the document may have changed since. */
export function chunkQuoted(
  db: Database,
  { documentId, quote, page, start }: Passage & { quote: string },
): number | undefined {
  if (!quote) return undefined;
  return db
    .prepare<[object], number>(
      `SELECT id FROM chunks WHERE document_id = :documentId AND instr(text, :quote)
       ORDER BY abs(page - :page), abs(start - :start) LIMIT 1`,
    )
    .pluck()
    .get({ documentId, quote, page, start });
}

export function chunksOf(db: Database, documentId: number): StoredChunk[] {
  return db.prepare<[number], StoredChunk>(`${SELECT_CHUNKS} WHERE document_id = ? ORDER BY id`).all(documentId);
}

/** A chunk and its two neighbours. */
export function chunksAround(db: Database, { documentId, chunkId }: Hit): StoredChunk[] {
  return db
    .prepare<number[], StoredChunk>(`${SELECT_CHUNKS} WHERE document_id = ? AND id BETWEEN ? AND ?`)
    .all(documentId, chunkId - 1, chunkId + 1);
}

export function oldestChunks(db: Database, count: number): StoredChunk[] {
  return db.prepare<[number], StoredChunk>(`${SELECT_CHUNKS} WHERE document_id > 0 ORDER BY id LIMIT ?`).all(count);
}

/** In a shuffled order that holds as the library grows. */
export function sampleChunks(db: Database, count: number): StoredChunk[] {
  const shuffled = 'ORDER BY id * 2654435761 % 4294967296';
  return db
    .prepare<[number], StoredChunk>(
      `${SELECT_CHUNKS} WHERE id IN (SELECT id FROM chunks WHERE document_id > 0 ${shuffled} LIMIT ?) ${shuffled}`,
    )
    .all(count);
}
