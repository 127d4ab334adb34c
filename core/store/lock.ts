import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { CarrelError } from '../errors.ts';

const PATIENCE_MS = 180_000;

function tryLock(lock: Sqlite.Database): boolean {
  try {
    lock.exec('BEGIN IMMEDIATE');
    return true;
  } catch (error) {
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') return false;
    throw error;
  }
}

/** Runs `work` in one process at a time. An empty SQLite file gives a portable lock that dies with its holder. */
export async function withLock<Result>(home: string, work: () => Result | Promise<Result>): Promise<Result> {
  const lock = new Sqlite(join(home, 'carrel.lock'), { timeout: 0 });
  try {
    const deadline = Date.now() + PATIENCE_MS;
    while (!tryLock(lock)) {
      if (Date.now() > deadline) throw new CarrelError('busy', `Another Carrel process is still opening ${home}.`);
      await sleep(20);
    }
    return await work();
  } finally {
    lock.close();
  }
}
