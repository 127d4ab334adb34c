import type { BigIntStats } from 'node:fs';
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { CarrelError, toFailure } from '../errors.ts';
import { checkSize, looksLikeDocument } from './formats/detect.ts';

export type Found = { path: string; stamp: string | null; error?: undefined } | { path: string; error: string };

const CAUSES: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EACCES: 'Carrel is not allowed to read it.',
  EPERM: 'Carrel is not allowed to read it.',
  EBUSY: 'Another program has locked it.',
  ELOOP: 'It is a link that leads back to itself.',
};

/** The coarsest clock that a file system keeps. */
const CLOCK_STEP_MS = 2000;

function explain(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? toFailure(error).message;
}

/** Null for a file so fresh that it could change again without its times changing. */
function stampOf({ size, mtimeMs, mtimeNs, ctimeNs }: BigIntStats): string | null {
  return Math.abs(Date.now() - Number(mtimeMs)) < CLOCK_STEP_MS ? null : `${size}:${mtimeNs}:${ctimeNs}`;
}

const isHidden = (name: string): boolean => name.startsWith('.') || name.startsWith('~$') || name === 'node_modules';

/** The named files, and the documents anywhere in the named folders. Links are followed, each target once. */
export async function findFiles(paths: string[], signal: AbortSignal): Promise<Found[]> {
  const found: Found[] = [];
  const seen = new Set<string>();

  async function visit(path: string, wanted: boolean): Promise<void> {
    signal.throwIfAborted();
    try {
      const stats = await stat(path, { bigint: true });
      wanted ||= stats.isDirectory();
      if (!wanted) return;
      if (!stats.isFile() && !stats.isDirectory()) throw new Error('It is not a regular file.');
      const target = await realpath(path);
      if (seen.has(target)) return;
      seen.add(target);
      if (stats.isFile()) return void found.push({ path, stamp: stampOf(stats) });
      for (const name of (await readdir(path)).sort()) {
        if (!isHidden(name)) await visit(join(path, name), looksLikeDocument(name));
      }
    } catch (error) {
      signal.throwIfAborted();
      if (wanted) found.push({ path, error: explain(error) });
    }
  }

  for (const path of paths.map((given) => resolve(given))) {
    const before = { found: found.length, seen: seen.size };
    await visit(path, true);
    if (found.length === before.found && seen.size > before.seen) {
      found.push({ path, error: 'The folder holds no PDF, Markdown or text files to add.' });
    }
  }
  return found;
}

export async function loadFile(path: string): Promise<{ bytes: Uint8Array; stamp: string | null }> {
  try {
    const stats = await stat(path, { bigint: true });
    checkSize(path, Number(stats.size));
    return { stamp: stampOf(stats), bytes: await readFile(path) };
  } catch (cause) {
    throw cause instanceof CarrelError ? cause : new CarrelError('unreadable-file', explain(cause), { cause });
  }
}
