import type { BigIntStats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { looksLikeDocument } from '../documents/detect.ts';
import type { Arrival } from './documents.ts';
import { explainFileError, NOT_A_FILE, stampOf } from './files.ts';

export interface Obstacle {
  path: string;
  error: string;
  /** A broken link that nothing suggests was a document. */
  minor?: boolean;
}

export type Found = (Arrival & { error?: undefined }) | Obstacle;

export interface WalkOptions {
  signal: AbortSignal;
  /** Carrel's data folder, which is passed over where it lies inside another. */
  home: string;
  /** Called before a folder is listed. `parent` is absent for one that was named. */
  onFolder?: (path: string, stats: BigIntStats, parent?: BigIntStats) => void;
}

interface Place {
  real: string;
  stats: BigIntStats;
}

export const isHidden = (name: string): boolean =>
  name.startsWith('.') ||
  name.startsWith('~$') ||
  ['node_modules', '$RECYCLE.BIN', '__MACOSX', 'System Volume Information', 'lost+found'].includes(name);

export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(join(folder, sep));

/** The named files, and the documents anywhere in the named folders. It opens no file, and takes each target once. */
export async function findFiles(paths: string[], { signal, home, onFolder }: WalkOptions): Promise<Found[]> {
  const found: Found[] = [];
  const seen = new Set<string>();
  const realHome = await realpath(home);
  /** Followed last, so that a file that can be reached without a link goes by its own path. */
  const links: { path: string; wanted: boolean; parent: Place }[] = [];

  async function visit(path: string, wanted: boolean, parent?: Place, knownReal?: string): Promise<void> {
    signal.throwIfAborted();
    try {
      const stats = await stat(path, { bigint: true });
      wanted ||= stats.isDirectory();
      if (!wanted) return;
      if (!stats.isFile() && !stats.isDirectory()) throw new Error(NOT_A_FILE);
      const real = knownReal ?? (await realpath(path));
      if (parent && isWithin(parent.real, real)) throw new Error('It is a link that leads back to a folder above it.');
      if (seen.has(real) || (parent && real === realHome)) return;
      seen.add(real);
      if (stats.isFile()) return void found.push({ path, bytes: Number(stats.size), stamp: stampOf(stats) });
      onFolder?.(path, stats, parent?.stats);
      await list(path, { real, stats });
    } catch (error) {
      signal.throwIfAborted();
      const minor = !wanted && (error as NodeJS.ErrnoException).code !== 'ELOOP';
      found.push({ path, error: explainFileError(error), minor });
    }
  }

  async function list(folder: string, parent: Place): Promise<void> {
    const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !isHidden(name));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      const wanted = entry.isDirectory() || looksLikeDocument(entry.name);
      if (entry.isSymbolicLink()) links.push({ path, wanted, parent });
      else if (wanted) await visit(path, true, parent, join(parent.real, entry.name));
    }
  }

  for (const path of paths.map((given) => resolve(given))) {
    await visit(path, true);
    for (let link = links.shift(); link; link = links.shift()) await visit(link.path, link.wanted, link.parent);
  }
  return found;
}

/** As `findFiles`, for a person who expects each named path to give something or to say why not. */
export async function findNamedFiles(paths: string[], options: WalkOptions): Promise<Found[]> {
  const named = new Set<string>();
  const onFolder: WalkOptions['onFolder'] = (path, _, parent) => void (parent || named.add(path));
  const found = (await findFiles(paths, { ...options, onFolder })).filter((file) => !('minor' in file && file.minor));
  const empty = [...named].filter((folder) => !found.some(({ path }) => isWithin(path, folder)));
  return [...found, ...empty.map((path) => ({ path, error: 'The folder holds no documents to add.' }))];
}
