import { rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { changeKey, connect } from '../database.ts';
import { explainStoreError } from '../failures.ts';
import { randomKey, wrapKey } from '../key.ts';
import { moveIntoPlace } from '../move.ts';
import { type Access, databaseIn } from '../store.ts';
import { appendLabel, isBackup } from './label.ts';

export interface BackupJob extends Access {
  path: string;
  passphrase: string;
}

/** A slip in a typed path must not cost a document, or the library itself, some of whose files are empty. */
function checkTarget({ path, home }: BackupJob): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (!existing || isBackup(path)) return;
  const [folder, library] = [statSync(dirname(path)), statSync(home)];
  const isInLibrary = folder.dev === library.dev && folder.ino === library.ino;
  if (existing.isFile() && existing.size === 0 && !isInLibrary) return;
  throw new CarrelError('backup-unwritable', `${path} exists and is not a Carrel backup. Choose another name.`);
}

async function write({ home, key, path, passphrase }: BackupJob): Promise<void> {
  const partial = `${path}.partial`;
  rmSync(partial, { force: true });
  writeFileSync(partial, '', { mode: 0o600, flag: 'wx' });
  try {
    const library = connect(databaseIn(home), key, true);
    try {
      // One snapshot, still encrypted, while imports and chats go on.
      library.prepare('VACUUM INTO ?').run(partial);
    } finally {
      library.close();
    }
    // Whoever can open the backup learns nothing that opens the library.
    const backupKey = randomKey();
    changeKey(partial, key, backupKey);
    appendLabel(partial, await wrapKey(backupKey, passphrase));
    moveIntoPlace(partial, path);
  } finally {
    for (const leftover of [partial, `${partial}-journal`]) rmSync(leftover, { force: true });
  }
}

/** An earlier backup at the same path stays until the new one is whole. Returns the size. */
export async function createBackup(job: BackupJob): Promise<number> {
  const { path } = job;
  try {
    checkTarget(job);
    await write(job);
    return statSync(path).size;
  } catch (error) {
    if (error instanceof CarrelError) throw error;
    const explained = explainStoreError(error);
    const { code } = toFailure(explained);
    if (code === 'damaged-database' || code === 'busy') throw explained;
    if (code === 'disk-full') throw new CarrelError(code, `There is no room for the backup in ${dirname(path)}.`);
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const cause = isMissing ? `The folder ${dirname(path)} does not exist.` : toFailure(error).message;
    throw new CarrelError('backup-unwritable', `The backup cannot be written to ${path}. ${cause}`);
  }
}
