import type { Database } from '../../store/database.ts';
import { preparedOnce } from '../prepared.ts';
import type { FolderInfo } from '../types.ts';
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
  skipped: NonNullable<FolderInfo['skipped']> | null;
}

/** The watched folders. */
export class FolderTable {
  readonly #db: Pick<Database, 'prepare'>;

  constructor(db: Database) {
    this.#db = preparedOnce(db);
  }

  all(): FolderRow[] {
    return this.#db
      .prepare<
        [],
        Omit<FolderRow, 'drives' | 'available' | 'skipped'> & {
          drives: string;
          available: number;
          skipped: string | null;
        }
      >(
        'SELECT id, path, collection_id AS collectionId, drives, available, problem, skipped FROM folders ORDER BY path',
      )
      .all()
      .map((row) => ({
        ...row,
        drives: JSON.parse(row.drives) as Drives,
        available: row.available === 1,
        skipped: JSON.parse(row.skipped ?? 'null'),
      }));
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

  move(id: number, path: string): void {
    this.#db.prepare(`UPDATE folders SET path = ?, drives = '{}' WHERE id = ?`).run(path, id);
  }

  record({ id, path, drives, available, problem, skipped }: FolderRow): void {
    const json = { drives: JSON.stringify(drives), skipped: skipped && JSON.stringify(skipped) };
    this.#db
      .prepare(
        `UPDATE folders SET drives = @drives, available = @available, problem = @problem, skipped = @skipped
         WHERE id = @id AND path = @path
         AND (drives, available, problem, skipped) IS NOT (@drives, @available, @problem, @skipped)`,
      )
      .run({ id, path, available: Number(available), problem, ...json });
  }

  adopt(id: number | null, documentId: number): void {
    this.#db.prepare('UPDATE documents SET folder_id = ? WHERE id = ?').run(id, documentId);
  }

  holding(path: string): FolderRow | undefined {
    return this.all().find((folder) => isWithin(path, folder.path));
  }
}
