import { CarrelError, type Failure, toFailure } from '../base/errors.ts';
import type { Source } from '../documents/types.ts';
import { CHUNK_BATCH } from '../search/chunk-rows.ts';
import type { Indexer } from '../search/indexer.ts';
import { explainStoreError } from '../store/failures.ts';
import { type DocumentRow, type Documents, isUnread, OUTDATED } from './documents.ts';
import type { Drafts } from './drafts.ts';
import { loadFile, sha256Of } from './files.ts';
import type { ParseOptions, Parser } from './parser.ts';
import type { Version, Versions } from './versions.ts';

export interface ImporterParts {
  documents: Documents;
  versions: Versions;
  drafts: Drafts;
  indexer: Indexer;
  parser: Parser;
  /** The languages of scans and the embedder's vocabulary, as they are now. */
  readingAids(): Promise<Pick<Source, 'ocr' | 'tokenizer'>>;
  announce(id: number, progress?: number): void;
}

/** What reading did to the stored text. */
export type Change = 'first' | 'replaced' | 'none';

interface Loaded extends Pick<Version, 'sha256' | 'bytes'> {
  content: Uint8Array;
  stamp: string | null;
}

export const REMOVED = 'It was removed from the library while it was being added.';
/** Causes that lie outside the file, so that a scan tries it again although it has not changed. */
const PASSING = new Set(['unreadable-file', 'disk-full', 'busy', 'unwritable-home']);

function describe(cause: unknown): Failure {
  const { code, message } = toFailure(explainStoreError(cause));
  return { code: code === 'needs-password' || code === 'wrong-password' ? 'password' : code, message };
}

/** The steps that take a queued document to `ready`. Each leaves a whole version stored, or none. */
export class Importer {
  readonly #parts: ImporterParts;

  constructor(parts: ImporterParts) {
    this.#parts = parts;
  }

  async read(id: number, password: string | undefined, options: ParseOptions): Promise<Change> {
    const { documents, versions, parser, readingAids, announce } = this.#parts;
    const before = this.#current(id);
    // A good document that is read again stays in use meanwhile.
    if (isUnread(before)) {
      documents.setStatus(id, 'reading');
      announce(id);
    }
    const { content, stamp, ...file } = await this.#load(before);
    options.signal.throwIfAborted();
    const isSame = file.sha256 === before.sha256;
    if (isSame && !before.readAgain) {
      this.#commit(id, stamp, (row) => {
        if (row.sha256 === file.sha256) return;
        throw new CarrelError('busy', 'Another Carrel process changed this document. Add it again.');
      });
      return 'none';
    }
    const encoding = before.chosenEncoding ?? undefined;
    const source = { name: before.name, bytes: content, password, encoding, ...(await readingAids()) };
    const isUnasked = isSame && before.readAgain === OUTDATED;
    try {
      const parsed = await parser.parse(source, options);
      if (isUnasked && versions.hasText(id, parsed)) this.#commit(id, stamp, () => versions.refresh(id, parsed));
      else {
        await this.#store(before, { ...parsed, ...file }, stamp, options.signal);
        return before.sha256 ? 'replaced' : 'first';
      }
    } catch (error) {
      if (!isUnasked || options.signal.aborted) throw error;
      this.#commit(id, stamp, () => documents.keepVersion(id, PASSING.has(describe(error).code)));
    }
    return 'none';
  }

  /** False without an embedder: the document then stays `indexing`. */
  async embed(id: number, signal: AbortSignal, onProgress: (share: number) => void): Promise<boolean> {
    const { documents, versions, indexer, announce } = this.#parts;
    if (!(await indexer.complete(id, signal, onProgress))) return false;
    documents.atomically(() => {
      if (this.#current(id).status !== 'indexing' || indexer.progress(id) < 1) return;
      documents.setStatus(id, 'ready');
      versions.dropSpareUpload(id);
    });
    announce(id);
    return true;
  }

  /** Records a failure and returns its message. `change` is absent when reading failed. */
  fail(id: number, cause: unknown, change?: Change): string {
    const { documents, versions, announce } = this.#parts;
    const failure = describe(cause);
    if (change) failure.message = `Indexing failed. ${failure.message}`;
    try {
      documents.atomically(() => {
        const row = documents.byId(id);
        if (row?.readAgain && !change && (row.status === 'ready' || row.status === 'indexing')) {
          failure.message += ' The document stays as it was.';
          if (failure.code === 'unknown-encoding') documents.readAgain(id, 'auto');
          return documents.keepVersion(id, PASSING.has(failure.code));
        }
        // Removed, or taken further by another process.
        if (!row || !(change ? row.status === 'indexing' : isUnread(row))) return;
        if (!change && row.sha256) failure.message += ' The earlier version is kept.';
        if (change === 'first') versions.clear(id);
        if (PASSING.has(failure.code)) documents.setStamp(id, null);
        if (failure.code === 'unknown-encoding') documents.readAgain(id, 'auto');
        // Text that was once reported as added is never dropped; the next start tries its vectors again.
        documents.setStatus(id, change && change !== 'first' ? 'indexing' : 'failed', failure);
      });
    } catch {
      documents.failInMemory(id, failure);
    }
    this.#eraseDrafts();
    announce(id);
    return failure.message;
  }

  /** In the background. What cannot be erased now stays hidden, and goes at the next start. */
  #eraseDrafts(): void {
    this.#parts.drafts.erase().catch(() => {});
  }

  #current(id: number): DocumentRow {
    const row = this.#parts.documents.byId(id);
    if (!row) throw new CarrelError('removed', REMOVED);
    return row;
  }

  /** A document that is read again comes from its stored copy, which needs no password, unless the file has changed. */
  async #load(row: DocumentRow): Promise<Loaded> {
    const { id, path, origin, readAgain, sha256, bytes, stamp } = row;
    const { versions } = this.#parts;
    const copy = readAgain ? versions.original(id) : undefined;
    try {
      const file = origin === 'file' ? await loadFile(path) : { content: versions.upload(id), stamp: null };
      if (!file.content) throw new CarrelError('interrupted', 'Carrel does not have this file. Add it again.');
      const current = await sha256Of(file.content);
      if (current !== sha256 && readAgain === OUTDATED && !isUnread(row)) {
        throw new CarrelError('unreadable-file', 'The file has changed, and nobody has asked for the new version.');
      }
      const content = copy && current === sha256 ? copy : file.content;
      return { content, sha256: current, bytes: file.content.length, stamp: file.stamp };
    } catch (error) {
      if (copy && sha256) return { content: copy, sha256, bytes, stamp };
      throw error;
    }
  }

  async #store(before: DocumentRow, version: Version, stamp: string | null, signal: AbortSignal): Promise<void> {
    const { versions, drafts, indexer } = this.#parts;
    const { id } = before;
    const { chunks } = version;
    const draft = Math.max(chunks.length, before.chunkCount) > CHUNK_BATCH ? drafts.open() : undefined;
    try {
      if (draft) await drafts.fill(draft, id, chunks, signal);
      // A small document's old version serves until the new one has its vectors too.
      const vectors = !draft && before.sha256 ? await indexer.prepare(id, chunks, signal) : [];
      signal.throwIfAborted();
      this.#commit(id, stamp, ({ sha256, readAgain }) => {
        // Another process may have stored the same version meanwhile.
        if (sha256 !== version.sha256 || readAgain) indexer.save(versions.store(id, version, draft), vectors);
      });
    } finally {
      if (draft) {
        drafts.discard(draft);
        this.#eraseDrafts();
      }
    }
  }

  #commit(id: number, stamp: string | null, write: (row: DocumentRow) => void): void {
    const { documents, announce } = this.#parts;
    documents.atomically(() => {
      write(this.#current(id));
      documents.setStamp(id, stamp);
      documents.setStatus(id, 'indexing');
    });
    announce(id);
  }
}
