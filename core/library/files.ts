import type { BigIntStats } from 'node:fs';
import { lstat, readFile, stat } from 'node:fs/promises';
import { CarrelError, toFailure } from '../base/errors.ts';
import { checkSize } from '../documents/detect.ts';
import { onDisk } from './names.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EACCES: 'Carrel is not allowed to read it.',
  EPERM: 'Carrel is not allowed to read it.',
  EBUSY: 'Another program has locked it.',
  ELOOP: 'It is a link that leads back to itself.',
  EIO: 'The drive could not read it.',
};

export const NOT_A_FILE = 'It is not a regular file.';

/** The coarsest clock that a file system keeps. */
export const CLOCK_STEP_MS = 2000;

export function explainFileError(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? toFailure(error).message;
}

/** Null for a file so fresh that it could change again without its times changing. */
export function stampOf({ size, mtimeMs, mtimeNs, ctimeNs }: BigIntStats): string | null {
  return Math.abs(Date.now() - Number(mtimeMs)) < CLOCK_STEP_MS ? null : `${size}:${mtimeNs}:${ctimeNs}`;
}

/** Outlasts renames and edits. The number alone would not do, since that of a deleted file is soon given out again. */
export const fileIdOf = ({ ino, birthtimeNs }: BigIntStats): string | null =>
  ino > 0n && birthtimeNs > 0n ? `${ino}:${birthtimeNs}` : null;

export function isGone(path: string): Promise<boolean> {
  return lstat(onDisk(path)).then(
    () => false,
    ({ code }: NodeJS.ErrnoException) => code === 'ENOENT' || code === 'ENOTDIR',
  );
}

/** Null for a file that cannot be read. */
export function hashOfFile(path: string): Promise<string | null> {
  return loadFile(path).then(
    ({ content }) => sha256Of(content),
    () => null,
  );
}

export async function sha256Of(bytes: Uint8Array): Promise<string> {
  return Buffer.from(await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>)).toString('hex');
}

export async function loadFile(path: string): Promise<{ content: Uint8Array; stamp: string | null }> {
  try {
    const stats = await stat(onDisk(path), { bigint: true });
    if (!stats.isFile()) throw new Error(NOT_A_FILE);
    checkSize(path, Number(stats.size));
    return { stamp: stampOf(stats), content: await readFile(onDisk(path)) };
  } catch (cause) {
    if (cause instanceof CarrelError) throw cause;
    throw new CarrelError('unreadable-file', explainFileError(cause), { cause });
  }
}
