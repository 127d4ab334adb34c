// Erasing writes to the log before it frees anything, so it needs room, also on a disk that is full.

import { rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { CarrelError, toFailure } from '../base/errors.ts';
import type { Database } from './database.ts';
import { purgeLog } from './database.ts';
import { explainStoreError } from './failures.ts';

const RESERVE_BYTES = 2 << 20;
const PAGES_AT_ONCE = 128;
const INCREMENTAL = 2;
/** An older database has to be copied once, in memory, before it can shrink. */
const LARGEST_COPY_BYTES = 256 << 20;

const reserveIn = (home: string): string => join(home, 'reserve');
const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
const pragma = (db: Database, name: string): number => db.pragma(name, { simple: true }) as number;

function freeBytes(folder: string): number {
  const { blocks, bavail, bsize } = statfsSync(folder);
  // Some network file systems do not say.
  return blocks > 0 ? bavail * bsize : Infinity;
}

/** Sets room aside in a file, unless there is too little. */
export function keepReserve(home: string): void {
  if (sizeOf(reserveIn(home)) === RESERVE_BYTES || freeBytes(home) < 1.1 * RESERVE_BYTES) return;
  writeFileSync(reserveIn(home), Buffer.alloc(RESERVE_BYTES), { mode: 0o600 });
}

/** If the disk is full, gives up the reserve and tries once more. */
export function withReserve<Result>(home: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (toFailure(explainStoreError(error)).code !== 'disk-full') throw error;
    rmSync(reserveIn(home), { force: true });
    return work();
  }
}

/** Empties the log while it can still be folded in. Call it between the steps of a long write. */
export function keepLogShort(db: Database): void {
  if (!hasRoom(db, 2 * sizeOf(`${db.name}-wal`) + 2 * RESERVE_BYTES)) purgeLog(db);
}

export const hasRoom = (db: Database, bytes: number): boolean => freeBytes(dirname(db.name)) >= bytes;

/** Stops a long write while there is still room to take it back. */
export function requireRoom(db: Database): void {
  keepLogShort(db);
  if (!hasRoom(db, RESERVE_BYTES)) throw new CarrelError('disk-full', 'The disk that holds the library is full.');
}

/** Hands the database's free pages back to the disk, in short steps. */
export async function shrink(db: Database, signal?: AbortSignal): Promise<void> {
  if (pragma(db, 'auto_vacuum') !== INCREMENTAL) return copyIfMostlyEmpty(db);
  while (pragma(db, 'freelist_count') > 0) {
    db.exec(`PRAGMA incremental_vacuum(${PAGES_AT_ONCE})`);
    keepLogShort(db);
    await setImmediate(undefined, { signal });
  }
}

function copyIfMostlyEmpty(db: Database): void {
  const [free, all] = [pragma(db, 'freelist_count'), pragma(db, 'page_count')];
  const used = (all - free) * pragma(db, 'page_size');
  if (4 * free < all || used > LARGEST_COPY_BYTES || !hasRoom(db, 2 * used)) return;
  db.exec(`PRAGMA auto_vacuum = ${INCREMENTAL}; VACUUM`);
}
