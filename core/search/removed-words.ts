// FTS5's secure delete erases a word from the pages of the index, but not from their directory, which names each page by
// the beginning of its first word. A name that its page no longer holds is replaced by the next word in the index.
import { setImmediate } from 'node:timers/promises';
import type { Database } from '../store/database.ts';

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
