import { hash } from 'node:crypto';
import type { Database } from '../../store/database.ts';
import { preparedOnce } from '../prepared.ts';
import { isWithin } from '../walk.ts';

/** The identity of a watched folder, and of each drive mounted in it, by path. */
export type Drives = Record<string, string>;

export interface FolderRow {
  id: number;
  path: string;
  collectionId: number | null;
  drives: Drives;
  available: boolean;
  problem: string | null;
}

export const exclusionOf = (path: string): string => hash('sha256', path);

/** The watched folders, and the files in them that the user removed from the library. */
export class FolderTable {
  readonly #db: Pick<Database, 'prepare'>;

  constructor(db: Database) {
    this.#db = preparedOnce(db);
  }

  all(): FolderRow[] {
    return this.#db
      .prepare<[], Omit<FolderRow, 'drives' | 'available'> & { drives: string; available: number }>(
        'SELECT id, path, collection_id AS collectionId, drives, available, problem FROM folders ORDER BY path',
      )
      .all()
      .map((row) => ({ ...row, drives: JSON.parse(row.drives) as Drives, available: row.available === 1 }));
  }

  byId(id: number): FolderRow | undefined {
    return this.all().find((folder) => folder.id === id);
  }

  documentIds(id: number): number[] {
    return this.#db.prepare<[number], number>('SELECT id FROM documents WHERE folder_id = ?').pluck().all(id);
  }

  /** Adding a folder again accepts whatever is now at its path. */
  add(path: string, collectionId: number | undefined): number {
    return this.#db
      .prepare(
        `INSERT INTO folders (path, collection_id) VALUES (?, ?) ON CONFLICT (path)
         DO UPDATE SET collection_id = coalesce(excluded.collection_id, collection_id), drives = '{}' RETURNING id`,
      )
      .pluck()
      .get(path, collectionId ?? null) as number;
  }

  remove(id: number): void {
    this.#db.prepare('DELETE FROM folders WHERE id = ?').run(id);
  }

  record({ id, drives, available, problem }: FolderRow): void {
    this.#db
      .prepare(
        `UPDATE folders SET drives = @drives, available = @available, problem = @problem
         WHERE id = @id AND (drives, available, problem) IS NOT (@drives, @available, @problem)`,
      )
      .run({ id, drives: JSON.stringify(drives), available: Number(available), problem });
  }

  adopt(id: number, documentId: number): void {
    this.#db.prepare('UPDATE documents SET folder_id = ? WHERE id = ?').run(id, documentId);
  }

  /** Has no effect on a path outside the watched folders. */
  exclude(path: string): void {
    const folder = this.all().find((watched) => isWithin(path, watched.path));
    if (!folder) return;
    this.#db
      .prepare('INSERT OR REPLACE INTO folder_exclusions (path_sha256, folder_id) VALUES (?, ?)')
      .run(exclusionOf(path), folder.id);
  }

  include(path: string): void {
    this.dropExclusion(exclusionOf(path));
  }

  isExcluded(path: string): boolean {
    return (
      this.#db.prepare('SELECT 1 FROM folder_exclusions WHERE path_sha256 = ?').get(exclusionOf(path)) !== undefined
    );
  }

  exclusions(id: number): Set<string> {
    const select = this.#db.prepare<[number], string>('SELECT path_sha256 FROM folder_exclusions WHERE folder_id = ?');
    return new Set(select.pluck().all(id));
  }

  dropExclusion(exclusion: string): void {
    this.#db.prepare('DELETE FROM folder_exclusions WHERE path_sha256 = ?').run(exclusion);
  }
}
