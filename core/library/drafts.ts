import { hash } from 'node:crypto';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CarrelError } from '../base/errors.ts';
import { Turns } from '../base/turns.ts';
import {
  CHUNK_BATCH,
  copyVectors,
  countChunksOf,
  embeddedChunks,
  eraseChunks,
  insertChunks,
  moveChunks,
} from '../search/chunk-rows.ts';
import { forgetRemovedWords, isWorthMerging, markingOnly, mergeWords } from '../search/removed-words.ts';
import { type Database, purgeLog } from '../store/database.ts';
import { keepLogShort, keepReserve, requireRoom, shrink, withReserve } from '../store/space.ts';
import type { Chunk } from '../text/chunk.ts';

/** Erasing a chunk from the keyword index costs far more than adding it. */
const ERASE_BATCH = 32;
/** In place of a draft's time: its words are only marked as gone, so it stays until the index has been merged. */
const AWAITS_MERGE = 0;
/** Between batches, so that requests and other processes get their turn. */
const REST_MS = 4;
/** A draft untouched for this long is abandoned, even if another process now has its owner's pid. */
const ABANDONED_MS = 600_000;

const digest = ({ heading, text }: Pick<Chunk, 'heading' | 'text'>): string =>
  hash('sha256', `${heading}\0${text}`, 'base64');

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

interface EraseOptions {
  afterRemoval?: boolean;
  /** Of one large document, from 0 to 1. */
  onProgress?(share: number): void;
}

/** Keeps a large version's chunks out of sight while they are written or erased, a batch at a time. */
export class Drafts {
  readonly #db: Database;
  readonly #closing: AbortSignal;
  /** This process's own, even where a full disk has no room to say so. */
  readonly #discarded = new Set<number>();
  readonly #erasing = new Turns();

  constructor(db: Database, closing: AbortSignal) {
    this.#db = db;
    this.#closing = closing;
  }

  open(): number {
    return this.#db.transaction(() => this.#create(process.pid)).immediate();
  }

  /** Chunks that the document's stored version shares keep their vectors. */
  async fill(draft: number, documentId: number, chunks: Chunk[], signal: AbortSignal): Promise<void> {
    const db = this.#db;
    const embedded = await this.#embeddedChunks(documentId, signal);
    const write = db.transaction((batch: Chunk[]) => {
      this.#touch(draft);
      const ids = insertChunks(db, -draft, batch);
      if (embedded.size > 0)
        copyVectors(
          db,
          batch.map((chunk) => embedded.get(digest(chunk))),
          ids,
        );
    });
    for (let start = 0; start < chunks.length; start += CHUNK_BATCH) {
      requireRoom(db);
      write.immediate(chunks.slice(start, start + CHUNK_BATCH));
      await sleep(REST_MS, undefined, { signal });
    }
    // The pages come next, in one step. If they do not fit, an empty log can be cut back at no cost.
    purgeLog(db);
  }

  /** Hands a draft's chunks to a document. Call it in a transaction. */
  publish(draft: number, documentId: number): void {
    this.#touch(draft);
    moveChunks(this.#db, -draft, documentId);
    this.#drop(draft);
  }

  /** Hides a document's chunks until `erase` gets to them. Call it in a transaction. */
  retire(documentId: number): void {
    moveChunks(this.#db, documentId, -this.#create(null));
  }

  /** Leaves a draft to `erase`, unless it was published. */
  discard(draft: number): void {
    this.#discarded.add(draft);
  }

  /** Erases the drafts that were retired or discarded, or whose writer has died, and then the traces of what is gone. */
  erase(options: EraseOptions = {}): Promise<void> {
    return this.#erasing.run(() => this.#eraseAll(options));
  }

  settled(): Promise<void> {
    return this.#erasing.settled();
  }

  async #eraseAll({ afterRemoval, onProgress }: EraseOptions): Promise<void> {
    const db = this.#db;
    this.#closing.throwIfAborted();
    const unwanted = db
      .prepare<[], { id: number; pid: number | null; touchedAt: number }>(
        'SELECT id, owner_pid AS pid, touched_at AS touchedAt FROM drafts',
      )
      .all()
      .filter(
        ({ id, pid, touchedAt }) =>
          this.#discarded.has(id) || !pid || !isAlive(pid) || Date.now() - touchedAt > ABANDONED_MS,
      );
    if (unwanted.length === 0 && !afterRemoval) return;
    await this.#step(() => purgeLog(db));
    for (const { id, touchedAt } of unwanted) await this.#eraseOne(id, touchedAt === AWAITS_MERGE, onProgress);
    await forgetRemovedWords(db, this.#closing);
    await shrink(db, this.#closing);
    purgeLog(db);
    keepReserve(dirname(db.name));
  }

  async #eraseOne(draft: number, isMarked: boolean, onProgress: EraseOptions['onProgress']): Promise<void> {
    const db = this.#db;
    const total = countChunksOf(db, -draft);
    const merges = isMarked || isWorthMerging(db, total);
    const eraseBatch = db.transaction((): number => {
      db.prepare('UPDATE drafts SET owner_pid = NULL WHERE id = ?').run(draft);
      if (!merges) return eraseChunks(db, -draft, ERASE_BATCH);
      db.prepare('UPDATE drafts SET touched_at = ? WHERE id = ?').run(AWAITS_MERGE, draft);
      return markingOnly(db, () => eraseChunks(db, -draft, CHUNK_BATCH));
    });
    for (let done = 0, erased = 1; erased > 0; done += erased) {
      if (done > 0) onProgress?.(done / total);
      erased = await this.#step(eraseBatch.immediate);
    }
    // Erasing in place leaves the index's pages thin. There may be room to merge them now.
    if (!merges) await shrink(db, this.#closing);
    if (merges || isWorthMerging(db, total)) while (await this.#step(() => mergeWords(db)));
    await this.#step(db.transaction(() => this.#drop(draft)).immediate);
  }

  async #step<Result>(work: () => Result): Promise<Result> {
    const result = withReserve(dirname(this.#db.name), work);
    keepLogShort(this.#db);
    await sleep(REST_MS, undefined, { signal: this.#closing });
    return result;
  }

  async #embeddedChunks(documentId: number, signal: AbortSignal): Promise<Map<string, number>> {
    const ids = new Map<string, number>();
    for (let last = 0; ; await sleep(0, undefined, { signal })) {
      const batch = embeddedChunks(this.#db, documentId, last);
      if (batch.length === 0) return ids;
      for (const chunk of batch) {
        ids.set(digest(chunk), chunk.id);
        last = chunk.id;
      }
    }
  }

  #create(owner: number | null): number {
    const db = this.#db;
    const insert = db.prepare('INSERT INTO drafts (owner_pid, touched_at) VALUES (?, ?)');
    const draft = Number(insert.run(owner, Date.now()).lastInsertRowid);
    // The path is neither absolute nor a bare name, so no file can have it.
    db.prepare(
      `INSERT INTO documents (id, path, origin, name, format, status, added_at)
       VALUES (?, ?, 'draft', '', 'text', 'draft', 0)`,
    ).run(-draft, `draft/${draft}`);
    return draft;
  }

  #touch(draft: number): void {
    const { changes } = this.#db
      .prepare('UPDATE drafts SET touched_at = ? WHERE id = ? AND owner_pid IS NOT NULL')
      .run(Date.now(), draft);
    if (changes === 0) throw new CarrelError('busy', 'Storing it was interrupted for too long. Try again.');
  }

  #drop(draft: number): void {
    this.#db.prepare('DELETE FROM documents WHERE id = ?').run(-draft);
    this.#db.prepare('DELETE FROM drafts WHERE id = ?').run(draft);
  }
}
