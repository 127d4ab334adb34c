import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { CarrelError } from '../base/errors.ts';
import { tryLock } from '../base/try-lock.ts';

const PATIENCE_MS = 180_000;

/** Runs `work` in one process at a time. */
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
