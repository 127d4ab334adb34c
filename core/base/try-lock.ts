import Sqlite from 'better-sqlite3';

/** Takes the write lock of an empty SQLite file, which is portable and dies with its holder. False if it is held. */
export function tryLock(file: Sqlite.Database): boolean {
  try {
    file.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
    return true;
  } catch (error) {
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') return false;
    throw error;
  }
}
