import type { BigIntStats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { looksLikeDocument } from '../documents/detect.ts';
import type { Arrival } from './documents.ts';
import { explainFileError, fileIdOf, NOT_A_FILE, stampOf } from './files.ts';
import { decodeName, onDisk, resolveGiven } from './names.ts';

export interface Obstacle {
  path: string;
  error: string;
  /** Nothing suggests that it is a document. */
  skipped?: boolean;
  isBrokenLink?: boolean;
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

const HIDDEN = 'It is hidden, or belongs to a program.';
const OTHER_KIND = 'Carrel does not read this kind of file.';

export const isHidden = (name: string): boolean =>
  name.startsWith('.') ||
  name.startsWith('~$') ||
  ['node_modules', '$RECYCLE.BIN', '__MACOSX', 'System Volume Information', 'lost+found'].includes(name);

export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(join(folder, sep));

/** The named files, and every entry of the named folders. It opens no file, and takes each target once. */
export async function findFiles(paths: string[], { signal, home, onFolder }: WalkOptions): Promise<Found[]> {
  const found: Found[] = [];
  const seen = new Set<string>();
  const realHome = await realpath(home);
  /** Followed last, so that a file that can be reached without a link goes by its own path. */
  const links: { path: string; wanted: boolean; parent: Place }[] = [];

  async function visit(path: string, wanted: boolean, parent?: Place, knownReal?: string): Promise<void> {
    signal.throwIfAborted();
    try {
      const stats = await stat(onDisk(path), { bigint: true });
      wanted ||= stats.isDirectory();
      if (!wanted) return void found.push({ path, error: OTHER_KIND, skipped: true });
      if (!stats.isFile() && !stats.isDirectory()) throw new Error(NOT_A_FILE);
      const real = knownReal ?? decodeName(await realpath(onDisk(path), 'buffer'));
      if (parent && isWithin(parent.real, real)) throw new Error('It is a link that leads back to a folder above it.');
      if (seen.has(real) || (parent && real === realHome)) return;
      seen.add(real);
      if (stats.isFile()) {
        return void found.push({ path, bytes: Number(stats.size), stamp: stampOf(stats), fileId: fileIdOf(stats) });
      }
      onFolder?.(path, stats, parent?.stats);
      await list(path, { real, stats });
    } catch (error) {
      signal.throwIfAborted();
      const skipped = !wanted && (error as NodeJS.ErrnoException).code !== 'ELOOP';
      found.push({ path, error: explainFileError(error), skipped, isBrokenLink: skipped });
    }
  }

  async function list(folder: string, parent: Place): Promise<void> {
    const entries = await readdir(onDisk(folder), { withFileTypes: true, encoding: 'buffer' });
    const named = entries.map((entry) => ({ entry, name: decodeName(entry.name) }));
    for (const { entry, name } of named.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, name);
      const wanted = entry.isDirectory() || looksLikeDocument(name);
      if (isHidden(name)) found.push({ path, error: HIDDEN, skipped: true });
      else if (entry.isSymbolicLink()) links.push({ path, wanted, parent });
      else if (wanted) await visit(path, true, parent, join(parent.real, name));
      else found.push({ path, error: OTHER_KIND, skipped: true });
    }
  }

  for (const given of paths) {
    await visit(await resolveGiven(given), true);
    for (let link = links.shift(); link; link = links.shift()) await visit(link.path, link.wanted, link.parent);
  }
  return found;
}

/** As `findFiles`, for a person who expects each named path to give something or to say why not. */
export async function findNamedFiles(paths: string[], options: WalkOptions): Promise<Found[]> {
  const named = new Set<string>();
  const onFolder: WalkOptions['onFolder'] = (path, _, parent) => void (parent || named.add(path));
  const found = await findFiles(paths, { ...options, onFolder });
  const taken = found.filter((file) => file.error === undefined || !file.skipped);
  const empty = [...named].filter((folder) => !taken.some(({ path }) => isWithin(path, folder)));
  return [...found, ...empty.map((path) => ({ path, error: 'The folder holds no documents to add.' }))];
}
