import { createHash } from 'node:crypto';
import { CarrelError, toFailure } from '../errors.ts';
import { explainStoreError } from '../store/failures.ts';
import type { DocumentRow, Documents } from './documents.ts';
import type { Indexer } from './indexer.ts';
import { Lane } from './lane.ts';
import type { Parser } from './parser.ts';
import type { AddedFile } from './types.ts';

export interface Job {
  id: number;
  path: string;
  /** Absent when the stored text is current and only vectors may be missing. */
  load?: () => Promise<{ bytes: Uint8Array; stamp: string | null }>;
  password?: string;
  signal: AbortSignal;
}

export interface ImporterParts {
  documents: Documents;
  indexer: Indexer;
  parser: Parser;
  onChange: (id: number, progress?: number) => void;
}

/** What reading did to the stored text. */
type Change = 'first' | 'replaced' | 'none';

const describe = (error: unknown): string => toFailure(explainStoreError(error)).message;

/** Takes queued documents to `ready`. Reading runs ahead of embedding, so keywords are searchable early. */
export class Importer {
  readonly #parts: ImporterParts;
  readonly #reading = new Lane();
  readonly #embedding = new Lane();

  constructor(parts: ImporterParts) {
    this.#parts = parts;
  }

  /** A file's failure is a result. Rejects only when the job's signal fires. */
  async run(job: Job): Promise<AddedFile> {
    const { id, path, load, signal } = job;
    let change: Change | undefined;
    try {
      change = load ? await this.#reading.run(() => this.#read(job, load)) : 'none';
      await this.#embedding.run(() => this.#embed(job));
      return { path, status: change === 'none' ? 'unchanged' : 'added' };
    } catch (cause) {
      signal.throwIfAborted();
      const error = change ? `Indexing failed. ${describe(cause)}` : describe(cause);
      return { path, status: 'failed', error: this.#fail(id, error, change) };
    }
  }

  #current(id: number): DocumentRow {
    const row = this.#parts.documents.byId(id);
    if (!row) throw new CarrelError('removed', 'It was removed from the library while it was being added.');
    return row;
  }

  async #read({ id, password, signal }: Job, load: NonNullable<Job['load']>): Promise<Change> {
    const { documents, indexer, parser, onChange } = this.#parts;
    signal.throwIfAborted();
    const before = this.#current(id);
    documents.setStatus(id, 'reading');
    onChange(id);
    const { bytes, stamp } = await load();
    const sha256 = createHash('sha256').update(bytes).digest('hex');
    const parsed =
      sha256 === before.sha256 ? undefined : await parser.parse({ name: before.name, bytes, password }, signal);
    // The old version serves until the new one is whole, vectors included.
    const vectors = parsed && before.sha256 ? await indexer.prepare(id, parsed.chunks, signal) : [];
    documents.atomically(() => {
      // Another process may have stored the same version meanwhile.
      if (this.#current(id).sha256 === sha256) documents.setStamp(id, stamp);
      else if (parsed) indexer.save(documents.store(id, { ...parsed, sha256, stamp, bytes: bytes.length }), vectors);
      else throw new CarrelError('busy', 'Another Carrel process changed this document. Add it again.');
      documents.setStatus(id, 'indexing');
    });
    onChange(id);
    if (!parsed) return 'none';
    return before.sha256 ? 'replaced' : 'first';
  }

  async #embed({ id, signal }: Job): Promise<void> {
    const { documents, indexer, onChange } = this.#parts;
    signal.throwIfAborted();
    if (!(await indexer.complete(id, signal, (progress) => onChange(id, progress)))) return;
    documents.atomically(() => {
      if (this.#current(id).status === 'indexing' && indexer.progress(id) === 1) documents.setStatus(id, 'ready');
    });
    onChange(id);
  }

  /** Records a failure and returns its message. `change` is absent when reading failed. */
  #fail(id: number, cause: string, change?: Change): string {
    const { documents, onChange } = this.#parts;
    try {
      const message = documents.atomically(() => {
        const row = documents.byId(id);
        // Removed, or taken further by another import.
        if (row?.status !== (change ? 'indexing' : 'reading')) return cause;
        if (change === 'first') {
          documents.clear(id);
          documents.setStatus(id, 'failed', cause);
          return cause;
        }
        // Text that was once reported as added is never dropped; the next start tries its vectors again.
        const error = !change && row.sha256 ? `${cause} The earlier version is kept.` : cause;
        documents.setStatus(id, change ? 'indexing' : 'failed', error);
        return error;
      });
      onChange(id);
      return message;
    } catch {
      // On a full disk even this write fails. The document stays in the queue for the next start.
      return cause;
    }
  }
}
