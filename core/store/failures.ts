import { CarrelError } from '../base/errors.ts';

const causes: [codes: RegExp, code: string, message: string][] = [
  [/^(SQLITE_FULL|SQLITE_IOERR_SHMSIZE|ENOSPC|EDQUOT)/, 'disk-full', 'The disk that holds the library is full.'],
  // SQLite does not tell these apart.
  [
    /^(SQLITE_IOERR_(WRITE|FSYNC)|EFBIG)/,
    'unwritable-home',
    'The data folder cannot be written. Its disk is full or failing, or has a quota or a limit on file size.',
  ],
  [/^SQLITE_CORRUPT/, 'damaged-database', 'The database is damaged. Restore it from a backup.'],
  [/^SQLITE_BUSY/, 'busy', 'Another Carrel process is keeping the library busy. Try again.'],
  [
    /^(SQLITE_(CANTOPEN|READONLY|IOERR)|EACCES|EPERM|EROFS|ENOTDIR|EEXIST)/,
    'unwritable-home',
    'The data folder cannot be written.',
  ],
];

/** Puts a failure of the disk or the database into the user's words. Other errors pass through. */
export function explainStoreError(error: unknown): unknown {
  if (!(error instanceof Error) || !('code' in error)) return error;
  const known = causes.find(([codes]) => codes.test(String(error.code)));
  return known ? new CarrelError(known[1], `${known[2]} (${error.message})`, { cause: error }) : error;
}
