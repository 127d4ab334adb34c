import { stat, statfs } from 'node:fs/promises';
import { CarrelError } from './errors.ts';
import { formatSize } from './size.ts';

/** Left free, so that a model never takes the room that the library needs for its next write. */
const RESERVE_BYTES = 100_000_000;

export async function requireFreeSpace(folder: string, bytes: number): Promise<void> {
  // Some network file systems do not say. A full disk is then reported when a write fails.
  const disk = await statfs(folder).catch(() => undefined);
  if (!disk?.blocks) return;
  const [free, needed] = [disk.bavail * disk.bsize, bytes + RESERVE_BYTES];
  if (free >= needed) return;
  const amounts = `${formatSize(needed)} is needed and ${formatSize(free)} is free`;
  throw new CarrelError('disk-full', `There is not enough disk space for the model: ${amounts}.`);
}

/** 0 for a file that is not there. */
export async function sizeOf(path: string): Promise<number> {
  return (await stat(path).catch(() => undefined))?.size ?? 0;
}

/** Says what a file system error means for the model folder. Other errors pass through. */
export function explainDiskError(cause: unknown, folder: string): unknown {
  if (!(cause instanceof Error) || cause instanceof CarrelError) return cause;
  const { code = '', syscall, message } = cause as NodeJS.ErrnoException;
  if (/^(ENOSPC|EDQUOT|SQLITE_FULL)$/.test(code)) {
    return new CarrelError('disk-full', `The disk that holds ${folder} is full. Free some space and try again.`, {
      cause,
    });
  }
  if (!syscall && !code.startsWith('SQLITE_')) return cause;
  return new CarrelError('folder-unwritable', `The model folder ${folder} cannot be changed (${message}).`, { cause });
}
