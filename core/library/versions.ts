import type { Page, PageWord } from '../documents/types.ts';
import { CHUNK_BATCH, insertChunks } from '../search/chunk-rows.ts';
import { chunksOf } from '../search/passages.ts';
import type { Database } from '../store/database.ts';
import type { Drafts } from './drafts.ts';
import { figuresOf, insertFigures } from './figures.ts';
import type { ParsedDocument } from './parse.ts';

export interface Version extends ParsedDocument {
  sha256: string;
  bytes: number;
}

/** What is stored of each document: its pages, its chunks, its figures and its copy. Writes belong in a transaction. */
export class Versions {
  readonly #db: Database;
  readonly #drafts: Drafts;

  constructor(db: Database, drafts: Drafts) {
    this.#db = db;
    this.#drafts = drafts;
  }

  pages(id: number): Page[] {
    return this.#db.prepare<[number], Page>('SELECT page, text FROM pages WHERE document_id = ? ORDER BY page').all(id);
  }

  page(id: number, page: number): Page | undefined {
    const row = this.#db
      .prepare<[number, number], { text: string; words: string | null }>(
        'SELECT text, words FROM pages WHERE document_id = ? AND page = ?',
      )
      .get(id, page);
    if (!row) return undefined;
    return { page, text: row.text, ...(row.words ? { words: JSON.parse(row.words) as PageWord[] } : {}) };
  }

  /** What a viewer draws: an image, or a PDF without its password. */
  original(id: number): Buffer | undefined {
    return this.#db.prepare<[number], Buffer>('SELECT bytes FROM originals WHERE document_id = ?').pluck().get(id);
  }

  upload(id: number): Buffer | undefined {
    return this.#db.prepare<[number], Buffer>('SELECT bytes FROM uploads WHERE document_id = ?').pluck().get(id);
  }

  keepUpload(id: number, bytes: Uint8Array): void {
    this.#db.prepare('INSERT OR REPLACE INTO uploads (document_id, bytes) VALUES (?, ?)').run(id, bytes);
  }

  /** A finished document that has an original can be read again from that. */
  dropSpareUpload(id: number): void {
    this.#db
      .prepare('DELETE FROM uploads WHERE document_id = (SELECT document_id FROM originals WHERE document_id = ?)')
      .run(id);
  }

  /** Puts `version` in the place of the stored one. Returns the ids of its chunks, unless a draft holds them. */
  store(id: number, version: Version, draft?: number): number[] {
    const db = this.#db;
    const { format, bytes, sha256, pages, chunks, original, notes, encoding = null } = version;
    this.clear(id);
    db.prepare(
      `UPDATE documents SET format = ?, bytes = ?, sha256 = ?, page_count = ?, chunk_count = ?, notes = ?, encoding = ?,
       read_again = 0, revision = revision + 1 WHERE id = ?`,
    ).run(format, bytes, sha256, pages.length, chunks.length, JSON.stringify(notes), encoding, id);
    if (original) db.prepare('INSERT INTO originals (document_id, bytes) VALUES (?, ?)').run(id, original);
    const addPage = db.prepare('INSERT INTO pages (document_id, page, text, words) VALUES (?, ?, ?, ?)');
    for (const { page, text, words } of pages)
      addPage.run(id, page, text, words?.length ? JSON.stringify(words) : null);
    insertFigures(db, id, version.figures);
    if (draft === undefined) return insertChunks(db, id, chunks);
    this.#drafts.publish(draft, id);
    return [];
  }

  /** Whether a new reading gave the pages and passages that are stored. */
  hasText(id: number, { pages, chunks }: ParsedDocument): boolean {
    const same = (stored: object[], read: object[], keys: string[]): boolean =>
      JSON.stringify(stored, keys) === JSON.stringify(read, keys);
    return same(this.pages(id), pages, ['text']) && same(chunksOf(this.#db, id), chunks, ['heading', 'text']);
  }

  /** Takes what a new reading of the same text adds. The chunks stay, and all that refers to those. */
  refresh(id: number, { format, notes, figures }: ParsedDocument): void {
    const db = this.#db;
    const update = db.prepare('UPDATE documents SET read_again = 0, format = ?, notes = ? WHERE id = ?');
    update.run(format, JSON.stringify(notes), id);
    if (figuresOf(db, [id]).length === 0) insertFigures(db, id, figures);
  }

  /** Drops the stored version and keeps the entry. A large one's chunks are left to `Drafts.erase`. */
  clear(id: number): void {
    const db = this.#db;
    const count = db.prepare<[number], number>('SELECT chunk_count FROM documents WHERE id = ?').pluck().get(id) ?? 0;
    if (count > CHUNK_BATCH) this.#drafts.retire(id);
    for (const table of ['chunks', 'pages', 'figures', 'originals']) {
      db.prepare(`DELETE FROM ${table} WHERE document_id = ?`).run(id);
    }
    db.prepare(
      `UPDATE documents SET sha256 = NULL, page_count = 0, chunk_count = 0, notes = '[]', encoding = NULL WHERE id = ?`,
    ).run(id);
  }
}

/** One at a time, for a reader that may stop early. */
export function pageTexts(db: Database, documentId: number): Iterable<Page> {
  return db
    .prepare<[number], Page>('SELECT page, text FROM pages WHERE document_id = ? ORDER BY page')
    .iterate(documentId);
}
