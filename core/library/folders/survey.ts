// Looks at a watched folder without opening a file or changing anything.
import type { BigIntStats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { relative } from 'node:path';
import type { Arrival, DocumentRow } from '../documents.ts';
import { isGone } from '../files.ts';
import { legible, onDisk } from '../names.ts';
import type { Parts } from '../parts.ts';
import { findFiles, isWithin, type Obstacle } from '../walk.ts';
import type { Drives, FolderRow } from './table.ts';

export interface Survey {
  /** As it is now. */
  folder: FolderRow;
  files: Arrival[];
  /** The documents whose file is not at its path, in a place that could be read. */
  absent: DocumentRow[];
}

const PROBLEMS_NAMED = 3;
const SKIPPED_NAMED = 50;
const AWAY = 'Its drive is unplugged, or it was replaced. Watch the folder again to accept what is there now.';

const identityOf = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

function summarise(folder: string, obstacles: Obstacle[]): string | null {
  const named = obstacles
    .slice(0, PROBLEMS_NAMED)
    .map(({ path, error }) => `${legible(relative(folder, path))}: ${error}`);
  if (obstacles.length > named.length) named.push(`${obstacles.length - named.length} more could not be read.`);
  return named.join(' ') || null;
}

export async function survey(parts: Parts, before: FolderRow, onFolder: (path: string) => void): Promise<Survey> {
  const { documents, home, closing: signal } = parts;
  const drives: Drives = {};
  const found = await findFiles([before.path], {
    signal,
    home,
    onFolder(path, stats, parent) {
      if (stats.dev !== parent?.dev) drives[path] = identityOf(stats);
      onFolder(path);
    },
  });
  signal.throwIfAborted();
  const followed = documents.under(before.path).filter(({ folderId }) => folderId === before.id);
  const followedIn = (folder: string): DocumentRow[] => followed.filter(({ path }) => isWithin(path, folder));
  const files = found.filter((file) => file.error === undefined);
  const present = new Set(files.map(({ path }) => path));
  const others = found.filter((file) => file.error !== undefined);
  const obstacles = others.filter(
    ({ path, skipped, isBrokenLink }) => !skipped || (isBrokenLink && followedIn(path).length > 0),
  );
  const names = others.filter(({ skipped }) => skipped).map(({ path }) => legible(relative(before.path, path)));
  const skipped = names.length > 0 ? { count: names.length, names: names.slice(0, SKIPPED_NAMED) } : null;
  if (present.has(before.path)) obstacles.push({ path: before.path, error: 'It is no longer a folder.' });

  // An unplugged drive may leave an empty folder behind. One that comes back may have a new identity, but has its files.
  for (const [path, identity] of Object.entries(before.drives)) {
    if (drives[path] === identity) continue;
    const expected = followedIn(path);
    if (expected.length === 0 || expected.some((row) => present.has(row.path))) continue;
    drives[path] = identity;
    if (!obstacles.some((obstacle) => isWithin(path, obstacle.path))) obstacles.push({ path, error: AWAY });
  }

  const fatal = obstacles.find(({ path }) => path === before.path);
  if (fatal) {
    const folder = { ...before, available: false, problem: `${fatal.error} Its documents are kept.` };
    return { folder, files: [], absent: [] };
  }
  const isClear = ({ path }: { path: string }): boolean => !obstacles.some((obstacle) => isWithin(path, obstacle.path));
  return {
    folder: { ...before, drives, available: true, problem: summarise(before.path, obstacles), skipped },
    files: files.filter(isClear),
    absent: followed.filter(({ path }) => !present.has(path)).filter(isClear),
  };
}

/** A last look before a document is called missing: a program may save by deleting first, and a drive may go during a scan. */
export async function isReallyGone(path: string, { drives }: FolderRow): Promise<boolean> {
  if (!(await isGone(path))) return false;
  for (const [drive, identity] of Object.entries(drives)) {
    if (
      isWithin(path, drive) &&
      (await stat(onDisk(drive), { bigint: true }).then(identityOf, () => '')) !== identity
    ) {
      return false;
    }
  }
  return true;
}
