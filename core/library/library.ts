import { readdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { CarrelError, warn } from '../base/errors.ts';
import { packageRoot } from '../base/paths.ts';
import { looksLikeDocument } from '../documents/detect.ts';
import type { Page } from '../documents/types.ts';
import type { Collections } from './collections.ts';
import type { DocumentRow } from './documents.ts';
import { isAlive } from './drafts.ts';
import { Folders } from './folders/folders.ts';
import { hashOfPath } from './identity/exclusions.ts';
import { type AddOptions, addPaths, addUpload, type ReadingOptions } from './intake.ts';
import { isSpelt } from './names.ts';
import { assembleParts, type LibraryOptions, type Parts } from './parts.ts';
import type { Queue } from './queue.ts';
import { removeDocuments } from './removal.ts';
import type { AddedFile, DocumentInfo } from './types.ts';

export type { LibraryOptions };

const SAMPLES = join(packageRoot, 'resources', 'samples');
/** Lies among the samples, for the interface to suggest. */
const SAMPLE_QUESTIONS = 'questions.json';
const TAKE_OVER_MS = 3000;

/** The user's documents: importing them, reading them back and removing them. */
export class Library {
  readonly queue: Queue;
  readonly collections: Collections;
  readonly folders: Folders;
  readonly #parts: Parts;
  readonly #closing = new AbortController();
  #lookout: NodeJS.Timeout | undefined;

  constructor(options: LibraryOptions) {
    this.#parts = assembleParts(options, this.#closing.signal);
    this.queue = this.#parts.queue;
    this.collections = this.#parts.collections;
    this.folders = new Folders(this.#parts);
  }

  /** For a host that stays open: goes on with the queue unless it is paused, and follows the watched folders. */
  async start(): Promise<void> {
    this.#parts.pause.recall();
    this.#lookout ??= setInterval(() => this.takeOver().catch(warn), TAKE_OVER_MS).unref();
    await Promise.all([this.resume(), this.folders.follow()]);
  }

  list(): DocumentInfo[] {
    const { documents, announcer } = this.#parts;
    return documents.all().map((row) => announcer.describe(row));
  }

  /** The documents at a path or anywhere below it. `path` may also be the name of an upload. */
  find(path: string): DocumentInfo[] {
    const { documents, announcer } = this.#parts;
    const row = this.#at(path);
    return (row ? [row] : documents.under(resolve(path))).map((found) => announcer.describe(found));
  }

  /** Imports files and folders, and resolves once all is searchable. */
  add(paths: string[], options: AddOptions = {}): Promise<AddedFile[]> {
    return addPaths(this.#parts, paths, options);
  }

  /** Imports a file that has no path. Another file of the same name gets a number. */
  upload(
    name: string,
    bytes: Uint8Array,
    options: Pick<AddOptions, 'password' | 'collectionId'> = {},
  ): Promise<AddedFile> {
    return addUpload(this.#parts, name, bytes, options);
  }

  /** Uploaded, not added by path, so that they stay the same documents when the app moves. */
  async addSamples(): Promise<AddedFile[]> {
    const names = (await readdir(SAMPLES))
      .filter((name) => name !== SAMPLE_QUESTIONS && looksLikeDocument(name))
      .sort();
    const files = await Promise.all(names.map(async (name) => ({ name, bytes: await readFile(join(SAMPLES, name)) })));
    return Promise.all(files.map(({ name, bytes }) => this.upload(name, bytes)));
  }

  /** Reads a document again, whether it failed or not. One that only lacks vectors gets those. */
  async retry(id: number, { password, encoding }: ReadingOptions = {}): Promise<AddedFile> {
    const { documents, announcer, closing } = this.#parts;
    closing.throwIfAborted();
    const { status, error } = documents.require(id);
    const lacksVectors = status === 'indexing' && error !== null && encoding === undefined;
    documents.atomically(() => {
      // A good document keeps its status, whatever comes of the reading.
      documents.setStatus(id, status === 'ready' || status === 'indexing' ? status : 'queued');
      if (!lacksVectors) documents.readAgain(id, encoding);
    });
    if (!lacksVectors) return this.queue.read(documents.require(id), password);
    announcer.document(id);
    return this.queue.finish(documents.require(id));
  }

  /** Erases the text, index entries, vectors and stored copies. The user's own files are not touched. */
  remove(ids: number | number[]): Promise<void> {
    return removeDocuments(this.#parts, [ids].flat(), (row) => this.#keepOut(row));
  }

  page(id: number, page: number): Page & { document: DocumentInfo } {
    const { documents, versions, announcer } = this.#parts;
    const row = documents.require(id);
    const found = versions.page(id, page);
    if (!found) throw new CarrelError('not-found', `${row.name} has no page ${page}.`);
    return { ...found, document: announcer.describe(row) };
  }

  /** The text as imported. `path` may also be the name of an upload. */
  pages(path: string): Page[] {
    const row = this.#at(path);
    if (!row) throw new CarrelError('not-found', `${path} is not in the library.`);
    if (!row.sha256) throw new CarrelError('not-found', `${path} has not been read. ${row.error ?? ''}`.trim());
    return this.#parts.versions.pages(row.id);
  }

  /** The stored copy of a PDF or an image. */
  original(id: number): Uint8Array {
    const { name } = this.#parts.documents.require(id);
    const bytes = this.#parts.versions.original(id);
    if (!bytes) throw new CarrelError('not-found', `Only the text of ${name} is stored.`);
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Finishes interrupted imports and removals, and reads what an older Carrel could not. Failures show on their documents. */
  async resume(): Promise<void> {
    const { documents, drafts, closing } = this.#parts;
    if (closing.aborted) return;
    await Promise.allSettled([drafts.erase(), ...documents.unfinished().map((row) => this.queue.finish(row))]);
    // One at a time, so that what the user adds meanwhile does not wait for them all.
    for (const { id } of closing.aborted ? [] : documents.outdated()) {
      if (closing.aborted) return;
      const row = documents.byId(id);
      if (row?.readAgain) await Promise.allSettled([this.queue.finish({ ...row, status: 'queued' })]);
    }
  }

  /** Finishes the imports of processes that have ended, such as a command that was killed. */
  async takeOver(): Promise<void> {
    const { documents, drafts, announcer } = this.#parts;
    const owners = Map.groupBy(documents.ownedByOthers(), ({ ownerPid }) => ownerPid as number);
    const rows = [...owners].flatMap(([pid, owned]) => (isAlive(pid) ? [] : owned));
    if (rows.length === 0) return;
    documents.atomically(() => {
      for (const { id } of rows) documents.takeOver(id);
    });
    for (const { id } of rows) announcer.document(id);
    await Promise.allSettled([drafts.erase(), ...rows.map((row) => this.queue.finish(row))]);
  }

  /** Embeds the chunks that lack vectors, until `signal` fires. Unread files are left to whoever queued them. */
  async finishIndexing(signal = this.#closing.signal): Promise<void> {
    if (signal.aborted || this.#closing.signal.aborted) return;
    const rows = this.#parts.documents.unfinished().filter((row) => row.status === 'indexing');
    const ids = rows.map(({ id }) => id);
    const cancel = (): void => this.queue.cancel(ids, signal.reason);
    signal.addEventListener('abort', cancel);
    await Promise.allSettled(rows.map((row) => this.queue.finish(row)));
    signal.removeEventListener('abort', cancel);
  }

  /** Erases what this or an earlier process left hidden: replaced versions, and removals that were cut short. */
  tidy(): Promise<void> {
    return this.#parts.drafts.erase();
  }

  /** Stops all work. What is unfinished stays queued for `resume`. */
  async close(): Promise<void> {
    const { drafts, parser, scanParser, closing } = this.#parts;
    clearInterval(this.#lookout);
    this.#closing.abort();
    await Promise.all([this.queue.close(closing.reason), this.folders.close()]);
    await Promise.all([drafts.settled(), parser.close(), scanParser.close()]);
  }

  /** A watched folder would bring the file straight back. */
  #keepOut({ path, fileId, sha256, bytes, missingSince }: DocumentRow): void {
    const { folderTable, exclusions } = this.#parts;
    const folderId = folderTable.holding(path)?.id;
    const pathHash = missingSince ? null : hashOfPath(path);
    if (folderId) exclusions.add({ folderId, pathHash, fileId, sha256, bytes, stamp: null });
  }

  #at(path: string): DocumentRow | undefined {
    const { documents } = this.#parts;
    const known = documents.byPath(resolve(path)) ?? documents.byPath(path);
    if (known || !/[^ -~]/.test(resolve(path))) return known;
    const [only, other] = documents.all().filter((row) => isSpelt(row.path, resolve(path)));
    return other ? undefined : only;
  }
}
