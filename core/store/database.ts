import { closeSync, existsSync, openSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { load as loadVectorFunctions } from 'sqlite-vec';
import { CarrelError } from '../base/errors.ts';
import { migrations } from './migrations/index.ts';
import { registerSearchFunctions } from './search-functions.ts';
import { registerUnquoting } from './unquote.ts';

export type Database = Sqlite.Database;

const BUSY_TIMEOUT_MS = 30_000;

function schemaVersion(db: Database): number {
  return db.pragma('user_version', { simple: true }) as number;
}

// The key is random already, so `raw:` skips the cipher's own slow derivation.
const rawKey = (key: Buffer): string => `'raw:${key.toString('hex')}'`;

/** Connects, and proves that the key fits and the schema is known before anything is written. */
export function connect(path: string, key: Buffer, readonly: boolean): Database {
  const db = new Sqlite(path, { timeout: BUSY_TIMEOUT_MS, readonly });
  try {
    db.pragma("cipher = 'chacha20'");
    db.pragma(`key = ${rawKey(key)}`);
    // Temporary files would not be encrypted.
    db.pragma('temp_store = MEMORY');
    if (schemaVersion(db) > migrations.length) {
      throw new CarrelError('newer-database', `${path} was written by a newer version of Carrel. Update Carrel.`);
    }
    return db;
  } catch (error) {
    db.close();
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_NOTADB') {
      throw new CarrelError(
        'wrong-key',
        `The key does not open ${path}: it is another library's, or the file is damaged.`,
      );
    }
    throw error;
  }
}

function migrate(db: Database): void {
  for (const [version, migration] of migrations.entries()) {
    if (version < schemaVersion(db)) continue;
    db.transaction(() => {
      db.exec(migration);
      db.pragma(`user_version = ${version + 1}`);
    }).immediate();
  }
}

/** Opens or creates the database at the current schema. The caller holds the folder's lock. */
export function openDatabase(path: string, key: Buffer): Database {
  if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
  // Closing a writable connection folds a leftover log into the file, which a refusal must not do.
  if (existsSync(`${path}-wal`)) connect(path, key, true).close();
  const db = connect(path, key, false);
  try {
    // Five vectors fill such a page, where two leave a quarter of the default page empty.
    if (schemaVersion(db) === 0) db.exec('PRAGMA page_size = 8192; PRAGMA auto_vacuum = INCREMENTAL');
    db.pragma('journal_mode = WAL');
    db.pragma('foreign_keys = ON');
    db.pragma('secure_delete = ON');
    loadVectorFunctions(db);
    registerSearchFunctions(db);
    registerUnquoting(db);
    migrate(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Encrypts a working copy with another key. It keeps no journal, so a copy that this fails on is to be thrown away. */
export function changeKey(path: string, from: Buffer, to: Buffer): void {
  const db = connect(path, from, false);
  try {
    db.unsafeMode(true);
    db.pragma('journal_mode = OFF');
    db.pragma(`rekey = ${rawKey(to)}`);
  } finally {
    db.close();
  }
}

/** Empties the write-ahead log, which still holds the pages of deleted rows. Gives way to another process's reader. */
export function purgeLog(db: Database): void {
  db.pragma('busy_timeout = 250');
  try {
    db.pragma('wal_checkpoint(TRUNCATE)');
  } finally {
    db.pragma(`busy_timeout = ${BUSY_TIMEOUT_MS}`);
  }
}
