// FTS5's secure delete erases a word from the pages of the index, but not from their directory, which names each page by
// the beginning of its first word. A name that its page no longer holds is replaced by the next word in the index.

import { setImmediate } from 'node:timers/promises';
import type { Database } from '../store/database.ts';
import { hasRoom } from '../store/space.ts';
import { countPassages } from './passages.ts';

const NAMES_AT_ONCE = 200;

interface Page {
  segment: number;
  /** A mark of one byte, then the beginning of a word. */
  name: Buffer;
}

function rename(db: Database, { segment, name }: Page): void {
  const [nextWord, nextName] = db
    .prepare(
      `SELECT
         (SELECT CAST(term AS BLOB) FROM temp.indexed_words WHERE term >= CAST(substr(:name, 2) AS TEXT) ORDER BY term LIMIT 1),
         (SELECT min(term) FROM chunk_words_idx WHERE segid = :segment AND term > :name)`,
    )
    .raw()
    .get({ segment, name }) as [Buffer | null, Buffer | null];
  const renamed = nextWord && Buffer.concat([name.subarray(0, 1), nextWord]);
  // With no word left before the next name, the page has been merged away and needs none.
  if (renamed && (!nextName || renamed.compare(nextName) < 0)) {
    db.prepare('UPDATE chunk_words_idx SET term = ? WHERE segid = ? AND term = ?').run(renamed, segment, name);
  } else db.prepare('DELETE FROM chunk_words_idx WHERE segid = ? AND term = ?').run(segment, name);
}

/** Checks some of the pages that follow `after`, and returns the last of them. */
function renamePages(db: Database, after: Page): Page | undefined {
  const pages = db
    .prepare<[Page], Page & { stale: 0 | 1 }>(
      `SELECT segid AS segment, term AS name, length(term) > 1 AND coalesce(instr(block, term), 0) = 0 AS stale
       FROM chunk_words_idx LEFT JOIN chunk_words_data ON id = (segid << 37) + (pgno >> 1)
       WHERE (segid, term) > (:segment, :name) ORDER BY segid, term LIMIT ${NAMES_AT_ONCE}`,
    )
    .all(after);
  for (const page of pages) if (page.stale) rename(db, page);
  return pages.at(-1);
}

/** Erases the last traces of removed chunks from the keyword index, in short steps. Call it before purging the log. */
export async function forgetRemovedWords(db: Database, signal?: AbortSignal): Promise<void> {
  db.exec("CREATE VIRTUAL TABLE IF NOT EXISTS temp.indexed_words USING fts5vocab (main, chunk_words, 'instance')");
  let last: Page | undefined = { segment: 0, name: Buffer.alloc(0) };
  while (last) {
    // SQLite otherwise lets only FTS5 write to its tables.
    db.unsafeMode(true);
    try {
      last = db.transaction(renamePages).immediate(db, last);
    } finally {
      db.unsafeMode(false);
    }
    if (last) await setImmediate(undefined, { signal });
  }
}

/** Erasing a chunk's words in place costs about as much as merging this many chunks' words. */
const MERGED_FOR_ONE_ERASED = 40;
const PAGES_MERGED_AT_ONCE = 100;

export function isWorthMerging(db: Database, erased: number): boolean {
  const worth = erased * MERGED_FOR_ONE_ERASED;
  if (countPassages(db, worth) >= worth) return false;
  // One step may free the whole index and its marks, and every freed page passes through the log.
  const bytes = db.prepare('SELECT total(length(block)) FROM chunk_words_data').pluck().get() as number;
  return hasRoom(db, 4 * bytes);
}

/** Words that `erase` deletes are only marked as gone, until `mergeWords` has run. Call it in a transaction. */
export function markingOnly<Result>(db: Database, erase: () => Result): Result {
  const secure = db.prepare("INSERT INTO chunk_words (chunk_words, rank) VALUES ('secure-delete', ?)");
  secure.run(0n);
  const result = erase();
  secure.run(1n);
  return result;
}

/** One step of writing the keyword index anew, without the marked words. False once there is nothing left to do. */
export function mergeWords(db: Database): boolean {
  const changes = db.prepare<[], number>('SELECT total_changes()').pluck();
  const before = changes.get() as number;
  // A negative count merges segments of every size.
  db.exec(`INSERT INTO chunk_words (chunk_words, rank) VALUES ('merge', -${PAGES_MERGED_AT_ONCE})`);
  return (changes.get() as number) - before > 1;
}
