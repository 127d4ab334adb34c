import { hash } from 'node:crypto';
import type { Database } from '../../store/database.ts';
import type { Arrival } from '../documents.ts';
import { preparedOnce } from '../prepared.ts';

export interface Exclusion {
  id: number;
  folderId: number;
  /** Null once the file has left its path, which another may then take. */
  pathHash: string | null;
  fileId: string | null;
  stamp: string | null;
  sha256: string | null;
  bytes: number | null;
}

export const hashOfPath = (path: string): string => hash('sha256', path);

/** The files in watched folders whose documents the user removed. */
export class Exclusions {
  readonly #db: Pick<Database, 'prepare'>;

  constructor(db: Database) {
    this.#db = preparedOnce(db);
  }

  all(): Exclusion[] {
    return this.#db
      .prepare<[], Exclusion>(
        `SELECT id, folder_id AS folderId, path_sha256 AS pathHash, file_id AS fileId, stamp, sha256, bytes
         FROM folder_exclusions`,
      )
      .all();
  }

  add({ folderId, pathHash, fileId, stamp, sha256, bytes }: Omit<Exclusion, 'id'>): void {
    this.#db
      .prepare(
        `INSERT INTO folder_exclusions (folder_id, path_sha256, file_id, stamp, sha256, bytes)
         SELECT id, ?, ?, ?, ?, ? FROM folders WHERE id = ?`,
      )
      .run(pathHash, fileId, stamp, sha256, bytes, folderId);
  }

  update(exclusion: Exclusion): void {
    this.#db
      .prepare(
        `UPDATE folder_exclusions SET folder_id = coalesce((SELECT id FROM folders WHERE id = :folderId), folder_id),
         path_sha256 = :pathHash, file_id = :fileId, stamp = :stamp, sha256 = :sha256, bytes = :bytes WHERE id = :id`,
      )
      .run(exclusion);
  }

  has({ path, fileId }: Arrival): boolean {
    const select = this.#db.prepare('SELECT 1 FROM folder_exclusions WHERE path_sha256 = ? OR file_id = ?');
    return select.get(hashOfPath(path), fileId) !== undefined;
  }

  lift({ path, fileId }: Arrival): void {
    this.#db
      .prepare('DELETE FROM folder_exclusions WHERE path_sha256 = ? OR file_id = ?')
      .run(hashOfPath(path), fileId);
  }

  move(from: string, to: string): void {
    this.#db
      .prepare('UPDATE folder_exclusions SET path_sha256 = ? WHERE path_sha256 = ?')
      .run(hashOfPath(to), hashOfPath(from));
  }
}
