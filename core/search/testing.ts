import { CarrelError } from '../base/errors.ts';
import { testModel } from '../models/testing.ts';
import type { Database } from '../store/database.ts';
import { toBlob } from '../store/vector.ts';
import { createEncoders } from './encoders/index.ts';
import type { Encoders } from './types.ts';

const missing = (): Promise<never> => Promise.reject(new CarrelError('model-missing', 'The model is not installed.'));

/** As on a first run, before any download. */
export const missingEncoders: Encoders = {
  embed: missing,
  countTokens: missing,
  rerank: missing,
  embedderPath: async () => undefined,
  rerankerId: async () => '',
  hold: () => new DisposableStack(),
  released: async () => {},
  interruption: () => new AbortController().signal,
  follow: () => new DisposableStack(),
  close: async () => {},
};

/** The starter set's embedder and reranker, from the test models. */
export function realEncoders(): Encoders {
  return createEncoders({ locate: (role) => testModel(role === 'embed' ? 'embedder' : 'reranker') });
}

/** Stores a document with a chunk for each text, and the vectors if they are given. */
export function storeDocument(
  db: Database,
  name: string,
  texts: string[],
  vectors: Float32Array[] = [],
): { documentId: number; chunkIds: number[] } {
  return db.transaction(() => {
    const documentId = db
      .prepare(
        `INSERT INTO documents (path, origin, name, format, status, added_at)
         VALUES (:name, 'upload', :name, 'text', 'ready', 0) RETURNING id`,
      )
      .pluck()
      .get({ name }) as number;
    db.prepare(
      `INSERT INTO chunks (document_id, page, start, end, heading, text) SELECT ?, 1, 0, 0, '', value FROM json_each(?)`,
    ).run(documentId, JSON.stringify(texts));
    const chunkIds = db
      .prepare<[number], number>('SELECT id FROM chunks WHERE document_id = ? ORDER BY id')
      .pluck()
      .all(documentId);
    const insert = db.prepare('INSERT INTO chunk_vectors (chunk_id, vector) VALUES (?, ?)');
    for (const [index, vector] of vectors.entries()) insert.run(chunkIds[index], toBlob(vector));
    return { documentId, chunkIds };
  })();
}
