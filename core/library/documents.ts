import { basename, join, sep } from 'node:path';
import { CarrelError, type Failure } from '../base/errors.ts';
import { formatByName } from '../documents/detect.ts';
import type { Database } from '../store/database.ts';
import { explainStoreError } from '../store/failures.ts';
import { legible } from './names.ts';
import { preparedOnce } from './prepared.ts';
import type { DocumentInfo } from './types.ts';

/** A missing document keeps the one that it had. */
export type Stage = Exclude<DocumentInfo['status'], 'missing'>;

/** An older reader stored it. Nobody waits for the new reading, and its failure changes nothing. */
export const OUTDATED = 2;

export type Origin = 'file' | 'upload';

export interface DocumentRow
  extends Pick<DocumentInfo, 'id' | 'path' | 'name' | 'format' | 'bytes' | 'pageCount' | 'revision' | 'addedAt'> {
  status: Stage;
  missingSince: number | null;
  fileId: string | null;
  ownerPid: number | null;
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
  readAgain: 0 | 1 | typeof OUTDATED;
}

/** A file as it was found. An upload has no stamp and no id. */
export interface Arrival {
  path: string;
  bytes: number;
  stamp: string | null;
  fileId: string | null;
}

// Rows with a negative id hold drafts.
const SELECT = `SELECT id, path, origin, name, format, bytes, page_count AS pageCount, status, error,
  error_code AS errorCode, notes, added_at AS addedAt, folder_id AS folderId, encoding,
  chosen_encoding AS chosenEncoding, sha256, stamp, chunk_count AS chunkCount, read_again AS readAgain,
  missing_since AS missingSince, file_id AS fileId, owner_pid AS ownerPid, revision,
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
    return this.#select(`status IN ('queued', 'reading', 'indexing') AND missing_since IS NULL`);
  }

  /** Good documents that are to be read again. */
  outdated(): DocumentRow[] {
    return this.#select(`status IN ('indexing', 'ready') AND read_again AND missing_since IS NULL`);
  }

  /** Unfinished documents that another process had in hand. */
  ownedByOthers(): DocumentRow[] {
    return this.#select(
      `status IN ('queued', 'reading', 'indexing') AND missing_since IS NULL AND owner_pid <> ?`,
      process.pid,
    );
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
         FROM documents WHERE status IN ('queued', 'reading', 'indexing', 'failed') AND missing_since IS NULL`,
      )
      .get(JSON.stringify([...this.#unrecorded.keys()])) as { all: number; failed: number };
    return { waiting: all - failed, failed };
  }

  enqueue(file: Arrival, origin: Origin, addedAt = Date.now()): number {
    const { path, bytes, stamp } = file;
    const id =
      this.byPath(path)?.id ??
      (this.#db
        .prepare(
          `INSERT INTO documents (path, origin, name, format, status, added_at, bytes)
           VALUES (?, ?, ?, ?, 'queued', ?, ?) RETURNING id`,
        )
        .pluck()
        .get(path, origin, legible(basename(path)), formatByName(path), addedAt, bytes) as number);
    this.setStatus(id, 'queued');
    this.setStamp(id, stamp);
    this.setFound(id, file);
    return id;
  }

  setStatus(id: number, status: Stage, failure?: Failure): void {
    this.#db
      .prepare('UPDATE documents SET status = ?, error = ?, error_code = ?, owner_pid = ? WHERE id = ?')
      .run(status, failure?.message ?? null, failure?.code ?? null, process.pid, id);
    this.#unrecorded.delete(id);
  }

  takeOver(id: number): void {
    this.#db.prepare('UPDATE documents SET owner_pid = ? WHERE id = ?').run(process.pid, id);
  }

  setMissing(id: number): void {
    this.#db
      .prepare('UPDATE documents SET missing_since = coalesce(missing_since, ?) WHERE id = ?')
      .run(Date.now(), id);
  }

  setFound(id: number, { fileId }: Arrival): void {
    this.#db
      .prepare(
        `UPDATE documents SET missing_since = NULL, file_id = :fileId
         WHERE id = :id AND (missing_since, file_id) IS NOT (NULL, :fileId)`,
      )
      .run({ id, fileId });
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

  /** Ends a reading that stored nothing. With `later`, the next start tries again. */
  keepVersion(id: number, later = false): void {
    this.#db.prepare('UPDATE documents SET read_again = ? WHERE id = ?').run(later ? OUTDATED : 0, id);
  }

  move(id: number, path: string): void {
    this.#db.prepare('UPDATE documents SET path = ?, name = ? WHERE id = ?').run(path, legible(basename(path)), id);
  }

  /** A trigger hands all that refers to the copy to the original. Remove the copy in the same transaction. */
  merge(copyId: number, originalId: number): void {
    this.#db.prepare('UPDATE documents SET merged_into = ? WHERE id = ?').run(originalId, copyId);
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
