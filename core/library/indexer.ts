import { toFailure } from '../errors.ts';
import type { Encoders } from '../search/types.ts';
import type { Database } from '../store/database.ts';
import { toBlob } from '../store/vector.ts';
import { type Chunk, withHeading } from './chunks.ts';

/** Small, so that a question never waits long for the embedder. */
const BATCH = 8;

type StoredChunk = Pick<Chunk, 'heading' | 'text'> & { id: number };

/** Gives chunks their vectors. Without an embedder, it leaves them for later. */
export class Indexer {
  readonly #db: Database;
  readonly #encoders: Encoders;

  constructor(db: Database, encoders: Encoders) {
    this.#db = db;
    this.#encoders = encoders;
  }

  /** The share of a document's chunks that have a vector. */
  progress(documentId: number): number {
    const { done, total } = this.#count(documentId);
    return total === 0 ? 1 : done / total;
  }

  /** Embeds what a stored document lacks, saving each batch. False when the embedder is missing. */
  async complete(documentId: number, signal: AbortSignal, onProgress: (share: number) => void): Promise<boolean> {
    const missing = this.#db.prepare<[number, number], StoredChunk>(
      `SELECT id, heading, text FROM chunks WHERE document_id = ? AND id > ?
       AND NOT EXISTS (SELECT 1 FROM chunk_vectors WHERE chunk_id = id) ORDER BY id LIMIT ${BATCH}`,
    );
    let { done, total } = this.#count(documentId);
    for (let batch = missing.all(documentId, 0); batch.length > 0; ) {
      const vectors = await this.#embed(batch.map(withHeading), signal);
      if (!vectors) return false;
      const ids = batch.map(({ id }) => id);
      this.save(ids, vectors);
      done += batch.length;
      batch = missing.all(documentId, Math.max(...ids));
      if (batch.length > 0) onProgress(Math.min(1, done / total));
    }
    return true;
  }

  /** Vectors for a document's next version, reusing those of unchanged chunks. Gaps mean a missing embedder. */
  async prepare(documentId: number, chunks: Chunk[], signal: AbortSignal): Promise<(Buffer | undefined)[]> {
    const stored = this.#db
      .prepare<[number], StoredChunk & { vector: Buffer }>(
        'SELECT id, heading, text, vector FROM chunks JOIN chunk_vectors ON chunk_id = id WHERE document_id = ?',
      )
      .all(documentId);
    const known = new Map<string, Buffer | undefined>(stored.map((chunk) => [withHeading(chunk), chunk.vector]));
    const texts = chunks.map(withHeading);
    const fresh = texts.filter((text) => !known.has(text));
    for (let start = 0; start < fresh.length; start += BATCH) {
      const batch = fresh.slice(start, start + BATCH);
      const vectors = await this.#embed(batch, signal);
      if (!vectors) break;
      for (const [index, text] of batch.entries()) known.set(text, vectors[index]);
    }
    return texts.map((text) => known.get(text));
  }

  /** Passes over chunks that were removed, or embedded by another process, in the meantime. */
  save(chunkIds: number[], vectors: (Buffer | undefined)[]): void {
    const insert = this.#db.prepare(
      'INSERT OR IGNORE INTO chunk_vectors (chunk_id, vector) SELECT id, ? FROM chunks WHERE id = ?',
    );
    this.#db
      .transaction(() => {
        for (const [index, vector] of vectors.entries()) if (vector) insert.run(vector, chunkIds[index]);
      })
      .immediate();
  }

  #count(documentId: number): { done: number; total: number } {
    return this.#db
      .prepare(
        `SELECT count(chunk_id) AS done, count(*) AS total
         FROM chunks LEFT JOIN chunk_vectors ON chunk_id = id WHERE document_id = ?`,
      )
      .get(documentId) as { done: number; total: number };
  }

  async #embed(texts: string[], signal: AbortSignal): Promise<Buffer[] | undefined> {
    signal.throwIfAborted();
    try {
      return (await this.#encoders.embed(texts, signal)).map(toBlob);
    } catch (error) {
      if (toFailure(error).code === 'model-missing') return undefined;
      throw error;
    }
  }
}
