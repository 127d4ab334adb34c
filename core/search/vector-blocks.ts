// Codes are stored only to spare a new process the reading of every vector. Triggers erase them with any change.
import Sqlite from 'better-sqlite3';
import type { Database } from '../store/database.ts';
import { fromBlob } from '../store/vector.ts';
import { type Codes, makeCodes, readCodes } from './codes.ts';

/** In chunk ids. The schema's triggers know it too. */
export const BLOCK_SIZE = 1024;

export interface Block {
  /** Changes with any of the block's vectors. */
  stamp: number;
  codes: Codes;
  stored: boolean;
}

export function blockStamps(db: Database): Map<number, number> {
  return new Map(db.prepare('SELECT block, stamp FROM vector_blocks').raw().all() as [number, number][]);
}

export function readBlock(db: Database, block: number): Block {
  return db.transaction((): Block => {
    const { stamp = 0, codes = null } =
      db
        .prepare<[number], { stamp: number; codes: Buffer | null }>(
          'SELECT stamp, codes FROM vector_blocks LEFT JOIN vector_codes USING (block) WHERE block = ?',
        )
        .get(block) ?? {};
    if (codes) return { stamp, codes: readCodes(codes), stored: true };
    const first = block * BLOCK_SIZE;
    const rows = db
      .prepare('SELECT chunk_id, vector FROM chunk_vectors WHERE chunk_id >= ? AND chunk_id < ?')
      .raw()
      .all(first, first + BLOCK_SIZE) as [number, Buffer][];
    const places = rows.map(([id]) => id - first);
    const vectors = rows.map(([, blob]) => fromBlob(blob));
    return { stamp, codes: makeCodes(places, vectors), stored: false };
  })();
}

/** Stores codes that are still true. It neither waits for another writer nor minds a full disk. */
export function offerBlock(db: Database, block: number, { stamp, codes, stored }: Block): void {
  if (stored || codes.places.length === 0) return;
  const patience = db.pragma('busy_timeout', { simple: true });
  db.pragma('busy_timeout = 0');
  try {
    db.prepare(
      'INSERT OR IGNORE INTO vector_codes (block, codes) SELECT block, ? FROM vector_blocks WHERE block = ? AND stamp = ?',
    ).run(codes.bytes, block, stamp);
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError && /^SQLITE_(BUSY|FULL|IOERR|READONLY)/.test(error.code))) throw error;
  } finally {
    db.pragma(`busy_timeout = ${patience}`);
  }
}

/** Stores the codes of each block that ends with one of these chunks. */
export function sealFilledBlocks(db: Database, chunkIds: number[]): void {
  for (const id of chunkIds) {
    if ((id + 1) % BLOCK_SIZE !== 0) continue;
    const block = Math.floor(id / BLOCK_SIZE);
    offerBlock(db, block, readBlock(db, block));
  }
}
