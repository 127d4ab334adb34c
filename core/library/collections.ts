import { CarrelError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { preparedOnce } from './prepared.ts';
import type { CollectionInfo } from './types.ts';

const LONGEST_NAME = 200;

const tidy = (name: string): string => name.normalize('NFC').replace(/\s+/g, ' ').trim();

/** Named sets of documents. A document may be in any number of them. */
export class Collections {
  readonly #db: Pick<Database, 'prepare'>;
  readonly #announce: (documentId: number) => void;

  constructor(db: Database, announce: (documentId: number) => void) {
    this.#db = preparedOnce(db);
    this.#announce = announce;
  }

  list(): CollectionInfo[] {
    return this.#db
      .prepare<[], CollectionInfo>(
        `SELECT id, name, (SELECT count(*) FROM collection_documents WHERE collection_id = id) AS documentCount
         FROM collections`,
      )
      .all()
      .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  }

  /** Names that differ only in case are the same. */
  named(name: string): CollectionInfo | undefined {
    return this.list().find((collection) => collection.name.toLowerCase() === tidy(name).toLowerCase());
  }

  check(id: number | undefined): void {
    if (id === undefined || this.#db.prepare('SELECT 1 FROM collections WHERE id = ?').get(id)) return;
    throw new CarrelError('not-found', 'That collection no longer exists.');
  }

  create(name: string): number {
    return Number(this.#db.prepare('INSERT INTO collections (name) VALUES (?)').run(this.#free(name)).lastInsertRowid);
  }

  rename(id: number, name: string): void {
    this.check(id);
    this.#db.prepare('UPDATE collections SET name = ? WHERE id = ?').run(this.#free(name, id), id);
  }

  /** Its documents stay in the library. */
  remove(id: number): void {
    const members = this.#db
      .prepare<[number], number>('SELECT document_id FROM collection_documents WHERE collection_id = ?')
      .pluck()
      .all(id);
    this.#db.prepare('DELETE FROM collections WHERE id = ?').run(id);
    for (const member of members) this.#announce(member);
  }

  /** Passes over documents that are no longer in the library. */
  assign(id: number, documentIds: number[], member: boolean): void {
    this.check(id);
    for (const changed of member ? this.join(id, documentIds) : this.#leave(id, documentIds)) this.#announce(changed);
  }

  /** Tells nobody, so it may be part of a larger transaction. Returns the documents that were not members before. */
  join(id: number | undefined, documentIds: number[]): number[] {
    if (id === undefined) return [];
    return this.#db
      .prepare<[number, string], number>(
        `INSERT OR IGNORE INTO collection_documents (collection_id, document_id)
         SELECT ?, id FROM documents WHERE id IN (SELECT value FROM json_each(?)) RETURNING document_id`,
      )
      .pluck()
      .all(id, JSON.stringify(documentIds));
  }

  #leave(id: number, documentIds: number[]): number[] {
    return this.#db
      .prepare<[number, string], number>(
        `DELETE FROM collection_documents WHERE collection_id = ? AND document_id IN (SELECT value FROM json_each(?))
         RETURNING document_id`,
      )
      .pluck()
      .all(id, JSON.stringify(documentIds));
  }

  #free(given: string, ownId?: number): string {
    const name = tidy(given);
    if (!name || name.length > LONGEST_NAME) {
      throw new CarrelError('bad-name', `A collection's name has from 1 to ${LONGEST_NAME} characters.`);
    }
    const holder = this.named(name);
    if (!holder || holder.id === ownId) return name;
    throw new CarrelError('name-taken', `There is already a collection named "${holder.name}".`);
  }
}
