import Sqlite from 'better-sqlite3';
import { CarrelError } from '../base/errors.ts';
import { connect } from './database.ts';
import { withLock } from './lock.ts';
import { moveIntoPlace } from './move.ts';
import { type Access, databaseIn } from './store.ts';

/** Folds the log into the database and deletes it, which SQLite allows only to the last connection. */
function retireLog(path: string, key: Buffer): void {
  const db = connect(path, key, false);
  try {
    db.pragma('busy_timeout = 250');
    db.pragma('journal_mode = DELETE');
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError) || !error.code.startsWith('SQLITE_BUSY')) throw error;
    throw new CarrelError('busy', 'Another Carrel process has this library open. Close it, and restore again.');
  } finally {
    db.close();
  }
}

/**
 * Puts a closed database with the same key in the place of the library's. The key file stays and no log is left that
 * could be applied to the wrong database, so one rename does it all.
 */
export function replaceDatabase({ home, key }: Access, replacement: string): Promise<void> {
  return withLock(home, () => {
    retireLog(databaseIn(home), key);
    moveIntoPlace(replacement, databaseIn(home));
  });
}
