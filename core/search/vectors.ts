import type { Database } from '../store/database.ts';
import { toBlob } from '../store/vector.ts';
import type { Scores } from './fusion.ts';

const SIMILARITY = 'SELECT chunk_id, 1 - vec_distance_cosine(vector, ?) AS score FROM chunk_vectors';

/** The nearest chunks by cosine, from an exact scan: what the index is measured against. */
export function nearestScores(db: Database, query: Float32Array, count: number): Scores {
  const rows = db.prepare(`${SIMILARITY} ORDER BY score DESC LIMIT ?`).raw().all(toBlob(query), count);
  return new Map(rows as [number, number][]);
}

/** The cosines of those given chunks that have a vector. */
export function vectorScores(db: Database, query: Float32Array, chunkIds: number[]): Scores {
  const rows = db
    .prepare(`${SIMILARITY} WHERE chunk_id IN (SELECT value FROM json_each(?))`)
    .raw()
    .all(toBlob(query), JSON.stringify(chunkIds));
  return new Map(rows as [number, number][]);
}

export function countVectors(db: Database, most: number): number {
  return db.prepare('SELECT count(*) FROM (SELECT 1 FROM chunk_vectors LIMIT ?)').pluck().get(most) as number;
}

/** Nothing for a chunk that has none yet, or is being erased. */
export function storedVector(db: Database, chunkId: number): { vector: Buffer; documentId: number } | undefined {
  return db
    .prepare<[number], { vector: Buffer; documentId: number }>(
      'SELECT vector, document_id AS documentId FROM chunk_vectors JOIN chunks ON id = chunk_id WHERE id = ? AND document_id > 0',
    )
    .get(chunkId);
}
