import { readdir, readFile } from 'node:fs/promises';
import { join, resolve, win32 } from 'node:path';
import type { CoreEvent } from '../api.ts';
import { CarrelError } from '../errors.ts';
import { packageRoot } from '../paths.ts';
import type { Encoders } from '../search/types.ts';
import { type Database, purgeLog } from '../store/database.ts';
import { explainStoreError } from '../store/failures.ts';
import { type DocumentRow, Documents, toInfo } from './documents.ts';
import { type Found, findFiles, loadFile } from './files.ts';
import { checkSize, looksLikeDocument } from './formats/detect.ts';
import { Importer, type Job } from './importer.ts';
import { Indexer } from './indexer.ts';
import { Parser } from './parser.ts';
import type { AddedFile, DocumentInfo, Page } from './types.ts';

export interface LibraryOptions {
  db: Database;
  encoders: Encoders;
  emit: (event: CoreEvent) => void;
  /** For parsing one file. */
  timeLimitMs?: number;
}

const SAMPLES = join(packageRoot, 'resources', 'samples');

const isWaiting = ({ status }: DocumentRow): boolean => status === 'queued' || status === 'reading';

const lostUpload = (): Promise<never> =>
  Promise.reject(new CarrelError('interrupted', 'Carrel was closed before this file was read. Add it again.'));

/** The user's documents: importing them, reading them back and removing them. */
export class Library {
  readonly #db: Database;
  readonly #emit: LibraryOptions['emit'];
  readonly #documents: Documents;
  readonly #indexer: Indexer;
  readonly #parser: Parser;
  readonly #importer: Importer;
  readonly #closing = new AbortController();
  readonly #running = new Map<Promise<AddedFile>, number>();

  constructor({ db, encoders, emit, timeLimitMs }: LibraryOptions) {
    this.#db = db;
    this.#emit = emit;
    this.#documents = new Documents(db);
    this.#indexer = new Indexer(db, encoders);
    this.#parser = new Parser(timeLimitMs);
    this.#importer = new Importer({
      documents: this.#documents,
      indexer: this.#indexer,
      parser: this.#parser,
      onChange: (id, progress) => this.#announce(id, progress),
    });
  }

  list(): DocumentInfo[] {
    return this.#documents.all().map((row) => this.#describe(row));
  }

  /** Imports files and folders, and resolves once all is searchable. `signal` withdraws the files not yet read. */
  async add(paths: string[], options: { password?: string; signal?: AbortSignal } = {}): Promise<AddedFile[]> {
    const signal = AbortSignal.any([this.#closing.signal, ...(options.signal ? [options.signal] : [])]);
    const found = await findFiles(paths, signal);
    signal.throwIfAborted();
    const plans = this.#write(() => found.map((file) => this.#plan(file, { password: options.password, signal })));
    const jobs = plans.filter((plan) => 'id' in plan);
    for (const { id } of jobs) this.#announce(id);
    const results = plans.map((plan) => ('id' in plan ? this.#start(plan) : plan));
    await Promise.allSettled(results);
    if (signal.aborted && !this.#closing.signal.aborted) for (const { id } of jobs) this.#withdraw(id);
    return Promise.all(results);
  }

  /** Imports a file that has no path. Its name identifies it, so a later upload of that name replaces it. */
  async upload(name: string, bytes: Uint8Array, { password }: { password?: string } = {}): Promise<AddedFile> {
    const { signal } = this.#closing;
    signal.throwIfAborted();
    const path = win32.basename(name) || 'Untitled';
    const id = this.#write(() => this.#documents.enqueue(path, 'upload'));
    this.#announce(id);
    const load = async () => {
      checkSize(path, bytes.length);
      return { bytes, stamp: null };
    };
    return this.#start({ id, path, load, password, signal });
  }

  /** Uploaded, not added by path, so that they stay the same documents when the app moves. */
  async addSamples(): Promise<AddedFile[]> {
    const names = (await readdir(SAMPLES)).filter(looksLikeDocument).sort();
    const files = await Promise.all(names.map(async (name) => ({ name, bytes: await readFile(join(SAMPLES, name)) })));
    return Promise.all(files.map(({ name, bytes }) => this.upload(name, bytes)));
  }

  /** Erases the text, index entries, vectors and stored copy. The user's own file is not touched. */
  remove(id: number): void {
    this.#write(() => this.#documents.remove(id));
    purgeLog(this.#db);
    this.#announce(id);
  }

  page(id: number, page: number): Page & { document: DocumentInfo } {
    const row = this.#require(id);
    const found = this.#documents.page(id, page);
    if (!found) throw new CarrelError('not-found', `${row.name} has no page ${page}.`);
    return { ...found, document: this.#describe(row) };
  }

  /** The text as imported. `path` may also be the name of an upload. */
  pages(path: string): Page[] {
    const row = this.#documents.byPath(resolve(path)) ?? this.#documents.byPath(path);
    if (!row) throw new CarrelError('not-found', `${path} is not in the library.`);
    if (!row.sha256) throw new CarrelError('not-found', `${path} has not been read. ${row.error ?? ''}`.trim());
    return this.#documents.pages(row.id);
  }

  /** The stored copy of a PDF. */
  original(id: number): Uint8Array {
    const { name } = this.#require(id);
    const bytes = this.#documents.original(id);
    if (!bytes) throw new CarrelError('not-found', `Only the text of ${name} is stored.`);
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Finishes interrupted imports and embeds chunks that lack vectors. Failures show on their documents. */
  async resume(): Promise<void> {
    const { signal } = this.#closing;
    if (signal.aborted) return;
    const active = new Set(this.#running.values());
    const jobs = this.#documents.unfinished().flatMap((row): Job[] => {
      const { id, path, origin } = row;
      if (!isWaiting(row)) return [{ id, path, signal }];
      return active.has(id) ? [] : [{ id, path, signal, load: origin === 'file' ? () => loadFile(path) : lostUpload }];
    });
    await Promise.allSettled(jobs.map((job) => this.#start(job)));
  }

  /** Stops all work. What is unfinished stays queued for `resume`. */
  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#running.keys());
    await this.#parser.close();
  }

  #plan(file: Found, options: Pick<Job, 'password' | 'signal'>): Job | AddedFile {
    const { path } = file;
    if (file.error !== undefined) return { path, status: 'failed', error: file.error };
    const known = this.#documents.byPath(path);
    if (file.stamp && known?.stamp === file.stamp) {
      if (known.status === 'ready') return { path, status: 'unchanged' };
      if (known.status === 'indexing') return { id: known.id, path, ...options };
    }
    return { id: this.#documents.enqueue(path, 'file'), path, load: () => loadFile(path), ...options };
  }

  #start(job: Job): Promise<AddedFile> {
    const result = this.#importer.run(job).finally(() => this.#running.delete(result));
    this.#running.set(result, job.id);
    return result;
  }

  #withdraw(id: number): void {
    const row = this.#documents.byId(id);
    if (!row || !isWaiting(row) || this.#running.values().some((other) => other === id)) return;
    if (row.sha256) this.#documents.setStatus(id, this.#indexer.progress(id) === 1 ? 'ready' : 'indexing');
    else this.#documents.remove(id);
    this.#announce(id);
  }

  #write<Result>(work: () => Result): Result {
    try {
      return this.#documents.atomically(work);
    } catch (error) {
      throw explainStoreError(error);
    }
  }

  #require(id: number): DocumentRow {
    const row = this.#documents.byId(id);
    if (!row) throw new CarrelError('not-found', 'That document is no longer in the library.');
    return row;
  }

  #describe(row: DocumentRow, progress?: number): DocumentInfo {
    if (row.status !== 'indexing') return toInfo(row);
    return { ...toInfo(row), progress: progress ?? this.#indexer.progress(row.id) };
  }

  #announce(id: number, progress?: number): void {
    const row = this.#documents.byId(id);
    this.#emit(
      row
        ? { type: 'document', document: this.#describe(row, progress) }
        : { type: 'document-removed', documentId: id },
    );
  }
}
