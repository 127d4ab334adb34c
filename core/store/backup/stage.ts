import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { CarrelError, toFailure } from '../../base/errors.ts';
import type { Database } from '../database.ts';
import { changeKey, connect, openDatabase } from '../database.ts';
import { explainStoreError } from '../failures.ts';
import { unwrapKey } from '../key.ts';
import type { Access } from '../store.ts';
import { databaseIn } from '../store.ts';
import { namedValues, storeValue } from '../stored-value.ts';
import type { BackupJob } from './create.ts';
import { damaged, type Label, readLabel, tooNew } from './label.ts';

export interface RestoreJob extends BackupJob {
  /** Where the database is to wait. */
  staged: string;
}

function labelOf(path: string): Label {
  try {
    return readLabel(path);
  } catch (error) {
    if (error instanceof CarrelError) throw error;
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const cause = isMissing ? 'There is no such file.' : toFailure(error).message;
    throw new CarrelError('backup-unreadable', `The backup ${path} cannot be read. ${cause}`);
  }
}

/** The cipher authenticates each page as it is read, and the check reads them all. */
function isSound(path: string, key: Buffer): boolean {
  const db = connect(path, key, true);
  try {
    return db.pragma('quick_check(1)', { simple: true }) === 'ok';
  } finally {
    db.close();
  }
}

/** Ways in and out, which the user may have closed since the backup: the API's key and port, a server, the hub's token. */
const CONNECTIONS = ['serving.api', 'remote.server', 'hub.token'];

/** The library keeps its own connections, and gets none of the backup's. */
function keepConnections(staged: Database, { home, key }: Access): void {
  const present = connect(databaseIn(home), key, true);
  try {
    const own = new Map(namedValues(present));
    const usedServer = new Map(namedValues(staged)).get('target') === 'server';
    for (const name of [...CONNECTIONS, ...(usedServer ? ['target'] : [])]) storeValue(staged, name, own.get(name));
  } finally {
    present.close();
  }
}

function bringUpToDate(path: string, { home, key }: Access): void {
  const db = openDatabase(path, key);
  try {
    // The processes that were at work when the backup was made know nothing of this copy.
    db.exec("UPDATE turns SET owner_pid = 0 WHERE status = 'running'; UPDATE drafts SET owner_pid = NULL");
    keepConnections(db, { home, key });
    // Unlike closing, this reports a log that could not be folded in.
    db.pragma('journal_mode = DELETE');
  } finally {
    db.close();
  }
}

/** Makes a checked copy of the backup, with the library's key and the current schema. It changes nothing else. */
export async function stageBackup({ path, passphrase, home, key, staged }: RestoreJob): Promise<void> {
  const label = labelOf(path);
  const backupKey = await unwrapKey(label.key, passphrase).catch((error: unknown) => {
    if (!(error instanceof CarrelError)) throw damaged(path, error);
    throw new CarrelError('wrong-key', 'The passphrase is wrong for this backup.');
  });
  try {
    const source = createReadStream(path, { end: label.databaseBytes - 1 });
    await pipeline(source, createWriteStream(staged, { mode: 0o600 }));
    if (!isSound(staged, backupKey)) throw damaged(path);
    changeKey(staged, backupKey, key);
    bringUpToDate(staged, { home, key });
  } catch (error) {
    const explained = explainStoreError(error);
    const { code } = toFailure(explained);
    if (code === 'newer-database') throw tooNew(path);
    throw code === 'wrong-key' || code === 'damaged-database' ? damaged(path, error) : explained;
  }
}
