import { toFailure } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { toBlob } from '../store/vector.ts';
import { type Chunk, withHeading } from '../text/chunk.ts';
import { embedderState } from './embedder-state.ts';
import type { Encoders } from './types.ts';
import { sealFilledBlocks } from './vector-blocks.ts';

/** Small, so that a pause takes effect soon and a crash loses little. */
const BATCH = 8;

type StoredChunk = Pick<Chunk, 'heading' | 'text'> & { id: number };

/** A vector means something only beside others of the same model. */
export interface Embedding {
  model: string;
  vector: Buffer;
}

/** Gives chunks their vectors, whenever no question needs the cores. Without an embedder, it leaves them for later. */
export class Indexer {
  readonly #db: Database;
  readonly #encoders: Encoders;
  readonly #whenRunning?: (signal: AbortSignal) => Promise<void>;

  /** `whenRunning` is awaited before each batch, so it can pause the work. */
  constructor(db: Database, encoders: Encoders, whenRunning?: (signal: AbortSignal) => Promise<void>) {
    this.#db = db;
    this.#encoders = encoders;
    this.#whenRunning = whenRunning;
  }

  /** The share of a document's chunks that have a vector. */
  progress(documentId: number): number {
    const { done, total } = this.#count(documentId);
    return total === 0 ? 1 : done / total;
  }

  /** Embeds what a stored document lacks, saving each batch. False when the embedder is missing. */
  async complete(
    documentId: number,
    signal: AbortSignal,
    onProgress: (share: number, chunks: number) => void,
  ): Promise<boolean> {
    // A second round is needed when the embedder was changed during the first.
    for (let { done, total } = this.#count(documentId); done < total; { done, total } = this.#count(documentId)) {
      const embedded = await this.#embedAll(this.#missing(documentId), signal, (batch, embeddings) => {
        const ids = batch.map(({ id }) => id);
        this.save(ids, embeddings);
        sealFilledBlocks(this.#db, ids);
        done += batch.length;
        onProgress(Math.min(1, done / total), batch.length);
      });
      if (!embedded) return false;
    }
    return true;
  }

  /** Vectors for a document's next version, reusing those of unchanged chunks. Gaps mean a missing embedder. */
  async prepare(documentId: number, chunks: Chunk[], signal: AbortSignal): Promise<(Embedding | undefined)[]> {
    const known = this.#stored(documentId);
    const fresh = chunks.filter((chunk) => !known.has(withHeading(chunk)));
    const batches = Array.from({ length: Math.ceil(fresh.length / BATCH) }, (_, index) =>
      fresh.slice(index * BATCH, (index + 1) * BATCH),
    );
    await this.#embedAll(batches.values(), signal, (batch, embeddings) => {
      for (const [index, chunk] of batch.entries()) known.set(withHeading(chunk), embeddings[index]);
    });
    return chunks.map((chunk) => known.get(withHeading(chunk)));
  }

  /** Passes over chunks that were removed or embedded meanwhile, and vectors of an embedder that was replaced. */
  save(chunkIds: number[], embeddings: (Embedding | undefined)[]): void {
    const insert = this.#db.prepare(
      'INSERT OR IGNORE INTO chunk_vectors (chunk_id, vector) SELECT id, ? FROM chunks WHERE id = ?',
    );
    this.#db
      .transaction(() => {
        const { model } = embedderState(this.#db);
        for (const [index, embedding] of embeddings.entries()) {
          if (embedding?.model === model) insert.run(embedding.vector, chunkIds[index]);
        }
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

  /** By the text that was embedded. */
  #stored(documentId: number): Map<string, Embedding | undefined> {
    const rows = this.#db
      .prepare<[number], Omit<StoredChunk, 'id'> & Embedding>(
        `SELECT heading, text, vector, (SELECT model FROM search_state) AS model
         FROM chunks JOIN chunk_vectors ON chunk_id = id WHERE document_id = ?`,
      )
      .all(documentId);
    return new Map(rows.map(({ model, vector, ...chunk }) => [withHeading(chunk), { model, vector }]));
  }

  *#missing(documentId: number): Generator<StoredChunk[]> {
    const select = this.#db.prepare<[number, number], StoredChunk>(
      `SELECT id, heading, text FROM chunks WHERE document_id = ? AND id > ?
       AND NOT EXISTS (SELECT 1 FROM chunk_vectors WHERE chunk_id = id) ORDER BY id LIMIT ${BATCH}`,
    );
    for (let batch = select.all(documentId, 0); batch.length > 0; ) {
      yield batch;
      batch = select.all(documentId, Math.max(...batch.map(({ id }) => id)));
    }
  }

  /** Keeps two batches under way, so that the embedder works on while one is saved. False when it is missing. */
  async #embedAll<Item extends Omit<StoredChunk, 'id'>>(
    batches: IteratorObject<Item[]>,
    signal: AbortSignal,
    onEmbedded: (batch: Item[], embeddings: Embedding[]) => void,
  ): Promise<boolean> {
    const failed = new AbortController();
    const stop = AbortSignal.any([signal, failed.signal]);
    const work = async (): Promise<void> => {
      for (const batch of batches) {
        await this.#whenRunning?.(stop);
        stop.throwIfAborted();
        const { model } = embedderState(this.#db);
        const vectors = await this.#encoders.embed(batch.map(withHeading), stop, { background: true, model });
        onEmbedded(
          batch,
          vectors.map((vector) => ({ model, vector: toBlob(vector) })),
        );
      }
    };
    await Promise.all([work(), work()].map((worker) => worker.catch((error: unknown) => failed.abort(error))));
    signal.throwIfAborted();
    if (!failed.signal.aborted) return true;
    if (['model-missing', 'index-mismatch'].includes(toFailure(failed.signal.reason).code)) return false;
    throw failed.signal.reason;
  }
}
