import { basename, join, sep } from 'node:path';
import { CarrelError, type Failure } from '../base/errors.ts';
import { formatByName } from '../documents/detect.ts';
import type { Database } from '../store/database.ts';
import { explainStoreError } from '../store/failures.ts';
import { preparedOnce } from './prepared.ts';
import type { DocumentInfo } from './types.ts';

/** It was stored before figures were, and is read again for those alone. */
export const FOR_FIGURES = 2;

export type Origin = 'file' | 'upload';

export interface DocumentRow
  extends Pick<DocumentInfo, 'id' | 'path' | 'name' | 'format' | 'bytes' | 'pageCount' | 'status' | 'addedAt'> {
  origin: Origin;
  error: string | null;
  errorCode: string | null;
  /** JSON, as is `collectionIds`. */
  notes: string;
  collectionIds: string;
  folderId: number | null;
  encoding: string | null;
  chosenEncoding: string | null;
  /** Null while no version is stored. */
  sha256: string | null;
  /** The file's size and times when it was last queued or read. Null if it is to be looked at again. */
  stamp: string | null;
  chunkCount: number;
  readAgain: 0 | 1 | typeof FOR_FIGURES;
}

/** A file as it was found. An upload has no stamp. */
export interface Arrival {
  path: string;
  bytes: number;
  stamp: string | null;
}

// Rows with a negative id hold drafts.
const SELECT = `SELECT id, path, origin, name, format, bytes, page_count AS pageCount, status, error,
  error_code AS errorCode, notes, added_at AS addedAt, folder_id AS folderId, encoding,
  chosen_encoding AS chosenEncoding, sha256, stamp, chunk_count AS chunkCount, read_again AS readAgain,
  (SELECT json_group_array(collection_id) FROM collection_documents WHERE document_id = id) AS collectionIds
  FROM documents WHERE +id > 0`;

export const isUnread = ({ status }: DocumentRow): boolean => status === 'queued' || status === 'reading';

/** The list of documents. A document's status is also its place in the import queue, which so survives a restart. */
export class Documents {
  readonly #db: Pick<Database, 'prepare'>;
  readonly #transact: (work: () => unknown) => unknown;
  /** Failures that a full disk had no room for. The next start finds their documents still queued. */
  readonly #unrecorded = new Map<number, Failure>();

  constructor(db: Database) {
    this.#db = preparedOnce(db);
    this.#transact = db.transaction((work: () => unknown) => work()).immediate;
  }

  /** Takes the write lock first, since a reader that later writes cannot wait for another process. */
  atomically<Result>(work: () => Result): Result {
    try {
      return this.#transact(work) as Result;
    } catch (error) {
      throw explainStoreError(error);
    }
  }

  all(): DocumentRow[] {
    return this.#select('TRUE');
  }

  unfinished(): DocumentRow[] {
    return this.#select(`status IN ('queued', 'reading', 'indexing') OR (status = 'ready' AND read_again)`);
  }

  under(folder: string): DocumentRow[] {
    const prefix = join(folder, sep);
    const end = prefix.slice(0, -1) + String.fromCharCode(sep.charCodeAt(0) + 1);
    return this.#select('path > ? AND path < ?', prefix, end);
  }

  byId(id: number): DocumentRow | undefined {
    return this.#select('id = ?', id)[0];
  }

  byPath(path: string): DocumentRow | undefined {
    return this.#select('path = ?', path)[0];
  }

  require(id: number): DocumentRow {
    const row = this.byId(id);
    if (!row) throw new CarrelError('not-found', 'That document is no longer in the library.');
    return row;
  }

  backlog(): { waiting: number; failed: number } {
    const { all, failed } = this.#db
      .prepare(
        `SELECT count(*) AS "all", total(error IS NOT NULL OR id IN (SELECT value FROM json_each(?))) AS failed
         FROM documents WHERE status IN ('queued', 'reading', 'indexing', 'failed')`,
      )
      .get(JSON.stringify([...this.#unrecorded.keys()])) as { all: number; failed: number };
    return { waiting: all - failed, failed };
  }

  enqueue({ path, bytes, stamp }: Arrival, origin: Origin): number {
    const id =
      this.byPath(path)?.id ??
      (this.#db
        .prepare(
          `INSERT INTO documents (path, origin, name, format, status, added_at, bytes)
           VALUES (?, ?, ?, ?, 'queued', ?, ?) RETURNING id`,
        )
        .pluck()
        .get(path, origin, basename(path), formatByName(path), Date.now(), bytes) as number);
    this.setStatus(id, 'queued');
    this.setStamp(id, stamp);
    return id;
  }

  setStatus(id: number, status: DocumentInfo['status'], failure?: Failure): void {
    this.#db
      .prepare('UPDATE documents SET status = ?, error = ?, error_code = ? WHERE id = ?')
      .run(status, failure?.message ?? null, failure?.code ?? null, id);
    this.#unrecorded.delete(id);
  }

  failInMemory(id: number, failure: Failure): void {
    this.#unrecorded.set(id, failure);
  }

  setStamp(id: number, stamp: string | null): void {
    this.#db.prepare('UPDATE documents SET stamp = ? WHERE id = ?').run(stamp, id);
  }

  /** Has the next reading parse the file even if it is unchanged. The encoding `auto` forgets an earlier choice. */
  readAgain(id: number, encoding?: string): void {
    this.#db
      .prepare(
        `UPDATE documents SET read_again = 1, chosen_encoding = nullif(coalesce(?, chosen_encoding), 'auto')
         WHERE id = ?`,
      )
      .run(encoding ?? null, id);
  }

  move(id: number, { path, stamp }: Arrival): void {
    this.#db
      .prepare('UPDATE documents SET path = ?, name = ?, stamp = ? WHERE id = ?')
      .run(path, basename(path), stamp, id);
  }

  /** Versions.clear comes first, or a large document would be erased in one long step. */
  remove(id: number): void {
    this.#db.prepare('DELETE FROM documents WHERE id = ?').run(id);
  }

  #select(condition: string, ...values: (string | number)[]): DocumentRow[] {
    const rows = this.#db.prepare<unknown[], DocumentRow>(`${SELECT} AND (${condition}) ORDER BY id`).all(...values);
    return rows.map((row) => {
      const failure = row.status === 'ready' ? undefined : this.#unrecorded.get(row.id);
      return failure ? { ...row, status: 'failed', error: failure.message, errorCode: failure.code } : row;
    });
  }
}
