// A database that is to replace the library's waits in a folder of its own, which is locked for as long as it is in use.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { CarrelError } from '../base/errors.ts';
import { tryLock } from '../base/try-lock.ts';

export interface Staging extends Disposable {
  path: string;
}

const folderIn = (home: string): string => join(home, 'restoring');

function tryStaging(home: string): Staging | undefined {
  const folder = folderIn(home);
  const lock = new Sqlite(join(home, 'restore.lock'), { timeout: 0 });
  const erase = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  using owned = new DisposableStack();
  owned.defer(() => lock.close());
  if (!tryLock(lock)) return undefined;
  erase();
  owned.defer(erase);
  mkdirSync(folder, { mode: 0o700 });
  return Object.assign(owned.move(), { path: join(folder, 'carrel.db') });
}

export function openStaging(home: string): Staging {
  const staging = tryStaging(home);
  if (!staging) throw new CarrelError('busy', 'A backup is being restored already.');
  return staging;
}

/** Erases what a restore that was killed has left. */
export function clearStaging(home: string): void {
  if (existsSync(folderIn(home))) tryStaging(home)?.[Symbol.dispose]();
}
