import { randomBytes, randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { asCarrelError, loadAddon } from '../addon.ts';

export interface DiskSpeed {
  bytesPerSecond: number;
  /** False where the file system has no direct reads, and the figure may be the file cache's. */
  direct: boolean;
}

const SAMPLE_BYTES = 512 * 2 ** 20;
const PROBE_PIECES = 32;

/** Reads part of a file the way that streaming does. */
export async function measureFileSpeed(path: string, fileBytes: number): Promise<DiskSpeed> {
  const bytes = Math.min(fileBytes, SAMPLE_BYTES);
  const reading = loadAddon().timeRead(path, Math.floor((fileBytes - bytes) / 2), bytes);
  const { milliseconds, direct } = await reading.catch(asCarrelError);
  return { bytesPerSecond: (bytes * 1000) / milliseconds, direct };
}

/** Writes a short-lived file into the folder, and times reading it back. */
export async function measureDiskSpeed(folder: string): Promise<DiskSpeed> {
  const path = join(folder, `.speed-${randomUUID()}`);
  // Random, so that a compressing file system has to store all of it.
  const piece = randomBytes(4 * 2 ** 20);
  await mkdir(folder, { recursive: true });
  try {
    await writeFile(path, Array(PROBE_PIECES).fill(piece), { flush: true });
    return await measureFileSpeed(path, PROBE_PIECES * piece.length);
  } finally {
    await rm(path, { force: true });
  }
}
