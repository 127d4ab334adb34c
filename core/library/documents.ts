import { basename } from 'node:path';
import type { Database } from '../store/database.ts';
import { formatByName } from './formats/detect.ts';
import type { ParsedDocument } from './parse.ts';
import type { DocumentInfo, Page } from './types.ts';

export type Origin = 'file' | 'upload';

export interface DocumentRow extends Omit<DocumentInfo, 'error' | 'notes' | 'progress'> {
  origin: Origin;
  error: string | null;
  notes: string;
  /** Null while no version is stored. */
  sha256: string | null;
  stamp: string | null;
}

export interface Version extends ParsedDocument {
  sha256: string;
  stamp: string | null;
  bytes: number;
}

const SELECT = `SELECT id, path, origin, name, format, bytes, page_count AS pageCount, status, error, notes,
  added_at AS addedAt, sha256, stamp FROM documents`;

export function toInfo({ origin, sha256, stamp, error, notes, ...rest }: DocumentRow): DocumentInfo {
  return { ...rest, notes: JSON.parse(notes) as string[], ...(error === null ? {} : { error }) };
}

/** The library's tables. A document's status is also its place in the import queue, which so survives a restart. */
export class Documents {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** Takes the write lock first, since a reader that later writes cannot wait for another process. */
  atomically<Result>(work: () => Result): Result {
    return this.#db.transaction(work).immediate();
  }

  all(): DocumentRow[] {
    return this.#db.prepare<[], DocumentRow>(`${SELECT} ORDER BY id`).all();
  }

  unfinished(): DocumentRow[] {
    return this.#db
      .prepare<[], DocumentRow>(`${SELECT} WHERE status IN ('queued', 'reading', 'indexing') ORDER BY id`)
      .all();
  }

  byId(id: number): DocumentRow | undefined {
    return this.#db.prepare<[number], DocumentRow>(`${SELECT} WHERE id = ?`).get(id);
  }

  byPath(path: string): DocumentRow | undefined {
    return this.#db.prepare<[string], DocumentRow>(`${SELECT} WHERE path = ?`).get(path);
  }

  pages(id: number): Page[] {
    return this.#db.prepare<[number], Page>('SELECT page, text FROM pages WHERE document_id = ? ORDER BY page').all(id);
  }

  page(id: number, page: number): Page | undefined {
    return this.#db
      .prepare<[number, number], Page>('SELECT page, text FROM pages WHERE document_id = ? AND page = ?')
      .get(id, page);
  }

  original(id: number): Buffer | undefined {
    return this.#db.prepare<[number], { bytes: Buffer }>('SELECT bytes FROM originals WHERE document_id = ?').get(id)
      ?.bytes;
  }

  enqueue(path: string, origin: Origin): number {
    const known = this.byPath(path);
    if (known) {
      this.setStatus(known.id, 'queued');
      return known.id;
    }
    const { lastInsertRowid } = this.#db
      .prepare(`INSERT INTO documents (path, origin, name, format, status, added_at) VALUES (?, ?, ?, ?, 'queued', ?)`)
      .run(path, origin, basename(path), formatByName(path), Date.now());
    return Number(lastInsertRowid);
  }

  setStatus(id: number, status: DocumentInfo['status'], error: string | null = null): void {
    this.#db.prepare('UPDATE documents SET status = ?, error = ? WHERE id = ?').run(status, error, id);
  }

  setStamp(id: number, stamp: string | null): void {
    this.#db.prepare('UPDATE documents SET stamp = ? WHERE id = ?').run(stamp, id);
  }

  /** Puts `version` in the place of the stored one, and returns the ids of its chunks. Call it `atomically`. */
  store(id: number, version: Version): number[] {
    const db = this.#db;
    const { format, bytes, sha256, stamp, pages, chunks, original, notes, encoding = null } = version;
    this.clear(id);
    db.prepare(
      `UPDATE documents SET format = ?, bytes = ?, sha256 = ?, stamp = ?, page_count = ?, notes = ?, encoding = ?
       WHERE id = ?`,
    ).run(format, bytes, sha256, stamp, pages.length, JSON.stringify(notes), encoding, id);
    if (original) db.prepare('INSERT INTO originals (document_id, bytes) VALUES (?, ?)').run(id, original);
    const addPage = db.prepare('INSERT INTO pages (document_id, page, text) VALUES (?, ?, ?)');
    for (const { page, text } of pages) addPage.run(id, page, text);
    const addChunk = db.prepare(
      'INSERT INTO chunks (document_id, page, start, end, heading, text) VALUES (?, ?, ?, ?, ?, ?)',
    );
    return chunks.map(({ page, start, end, heading, text }) =>
      Number(addChunk.run(id, page, start, end, heading, text).lastInsertRowid),
    );
  }

  /** Drops the stored version and keeps the entry. Call it `atomically`. */
  clear(id: number): void {
    for (const table of ['chunks', 'pages', 'originals']) {
      this.#db.prepare(`DELETE FROM ${table} WHERE document_id = ?`).run(id);
    }
    this.#db
      .prepare(`UPDATE documents SET sha256 = NULL, stamp = NULL, page_count = 0, notes = '[]' WHERE id = ?`)
      .run(id);
  }

  remove(id: number): void {
    this.#db.prepare('DELETE FROM documents WHERE id = ?').run(id);
  }
}
