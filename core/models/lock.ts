import { join } from 'node:path';
import { waitForLock } from '../base/try-lock.ts';
import { folderName } from './folder.ts';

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
export function lockModel(folder: string, id: string, signal: AbortSignal): Promise<() => void> {
  return waitForLock(join(folder, '.locks', folderName(id)), signal);
}
