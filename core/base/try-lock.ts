import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';

/** Takes the write lock of an empty SQLite file, which is portable and dies with its holder. False if it is held. */
export function tryLock(file: Sqlite.Database): boolean {
  try {
    file.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
    return true;
  } catch (error) {
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') return false;
    throw error;
  }
}

const POLL_MS = 100;

/** Waits until no other process holds the lock at this path, and returns the function that lets the next one in. */
export async function waitForLock(path: string, signal: AbortSignal): Promise<() => void> {
  await mkdir(dirname(path), { recursive: true });
  const file = new Sqlite(path, { timeout: 0 });
  try {
    while (!tryLock(file)) await sleep(POLL_MS, undefined, { signal });
  } catch (error) {
    file.close();
    throw error;
  }
  return () => void file.close();
}
