import { CarrelError } from '../../core/base/errors.ts';
import { formatSize } from '../../core/base/size.ts';
import { Backups } from '../../core/store/backup/backups.ts';
import type { JsonFlag } from '../flags.ts';
import { interruptSignal } from '../interrupt.ts';
import { readPassphrase } from '../secret.ts';
import { notice, print, printJson } from '../terminal.ts';
import { passphrase as current, withWorkspace } from '../with-core.ts';

const BACKUP_VARIABLE = 'CARREL_BACKUP_PASSPHRASE';

function stoppableBackups(signal: AbortSignal): Backups {
  const backups = new Backups();
  signal.addEventListener('abort', () => void backups.close());
  return backups;
}

export async function backup(path: string, { json }: JsonFlag): Promise<void> {
  const passphrase = await readPassphrase(BACKUP_VARIABLE, 'A passphrase for the backup', { isNew: true });
  await withWorkspace(async ({ store, signal }) => {
    const written = await stoppableBackups(signal).create(store.access, { path, passphrase });
    if (json) printJson(written);
    else print(`Wrote ${written.path} (${formatSize(written.bytes)}).`);
  });
}

export async function restore(path: string, { json, replace }: JsonFlag & { replace?: boolean }): Promise<void> {
  const { access, keySource } = await withWorkspace(async ({ store, library, chats }) => {
    if (replace || library.list().length + chats.list().length === 0) return store;
    throw new CarrelError('not-empty', 'A restore replaces all documents, chats and settings. Add --replace to go on.');
  });
  const passphrase = await readPassphrase(BACKUP_VARIABLE, "The backup's passphrase");
  await stoppableBackups(interruptSignal()).restore(access, { path, passphrase }, (swap) => swap());
  if (json) printJson({ restored: path });
  else print(`Restored ${path}.`);
  if (keySource !== 'passphrase') notice('This library has no passphrase. To set one, run: carrel passphrase');
}

export function setPassphrase({ json }: JsonFlag): Promise<void> {
  return withWorkspace(async ({ store }) => {
    const next = await readPassphrase('CARREL_NEW_PASSPHRASE', 'The new passphrase', { isNew: true });
    await store.setPassphrase(next, current);
    if (json) printJson({ keySource: store.keySource });
    else print('The passphrase is set. Put it in CARREL_PASSPHRASE to use the library from a command.');
  });
}
