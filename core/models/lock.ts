import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { tryLock } from '../base/try-lock.ts';
import { folderName } from './folder.ts';

const POLL_MS = 100;

/** Whether a process, this one included, is changing the model now. */
export async function isLocked(folder: string, id: string): Promise<boolean> {
  try {
    (await lockModel(folder, id, AbortSignal.abort()))();
    return false;
  } catch (error) {
    return (error as Error).name === 'AbortError';
  }
}

/** Waits until no other process is changing this model, and returns the function that lets the next one in. */
export async function lockModel(folder: string, id: string, signal: AbortSignal): Promise<() => void> {
  await mkdir(join(folder, '.locks'), { recursive: true });
  const database = new Database(join(folder, '.locks', folderName(id)), { timeout: 0 });
  try {
    while (!tryLock(database)) await sleep(POLL_MS, undefined, { signal });
  } catch (error) {
    database.close();
    throw error;
  }
  return () => void database.close();
}
