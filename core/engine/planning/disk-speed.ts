import { randomBytes, randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { asCarrelError, loadAddon } from '../addon.ts';

export interface DiskSpeed {
  bytesPerSecond: number;
  /** False where the file system has no direct reads, and the figure may be the file cache's. */
  direct: boolean;
}

const SAMPLES = 6;
const SAMPLE_BYTES = 128 * 2 ** 20;
const PROBE_PIECES = 32;

/** Reads samples from all over a file, the way that streaming does. Drives cache what was read last, so they move. */
export async function measureFileSpeed(path: string, fileBytes: number): Promise<DiskSpeed> {
  const count = Math.min(SAMPLES, Math.ceil(fileBytes / SAMPLE_BYTES));
  const stretch = Math.floor(fileBytes / count);
  const bytes = Math.min(stretch, SAMPLE_BYTES);
  let milliseconds = 0;
  let direct = true;
  for (let index = 0; index < count; index++) {
    const offset = index * stretch + Math.floor(Math.random() * (stretch - bytes));
    const sample = await loadAddon().timeRead(path, offset, bytes).catch(asCarrelError);
    milliseconds += sample.milliseconds;
    direct &&= sample.direct;
  }
  return { bytesPerSecond: (count * bytes * 1000) / milliseconds, direct };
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
