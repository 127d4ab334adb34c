import { statfs } from 'node:fs/promises';
import { CarrelError } from '../errors.ts';
import { formatSize } from '../size.ts';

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
