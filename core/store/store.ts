import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CarrelError } from '../base/errors.ts';
import { type Database, openDatabase } from './database.ts';
import { explainStoreError } from './failures.ts';
import { createKey, recoverKey, unwrapKey, wrapKey } from './key.ts';
import { type KeyRecord, readKeyFile, writeKeyFile } from './key-file.ts';
import { type Keychain, systemKeychain } from './keychain.ts';
import { withLock } from './lock.ts';
import { keepReserve, withReserve } from './space.ts';
import { clearStaging } from './staging.ts';

export type { Database } from './database.ts';

export interface Access {
  home: string;
  key: Buffer;
}

export interface Store {
  readonly db: Database;
  readonly keySource: KeyRecord['source'];
  /** Opens the store again without asking for anything. It holds the key, so it never leaves the core. */
  readonly access: Access;
  /** From now on only this passphrase opens the store. One that is set already must be given as `current`. */
  setPassphrase(passphrase: string, current?: string): Promise<void>;
  close(): void;
}

export interface StoreOptions {
  home: string;
  /** Protects a new store and unlocks a protected one. A store whose key is elsewhere ignores it. */
  passphrase?: string;
  keychain?: Keychain;
  /** From the `access` of a store that was open before. */
  key?: Buffer;
}

export const databaseIn = (home: string): string => join(home, 'carrel.db');

async function checkCurrent(record: KeyRecord, current: string | undefined): Promise<void> {
  if (record.source !== 'passphrase') return;
  if (!current) throw new CarrelError('wrong-key', 'Enter the current passphrase to change it.');
  await unwrapKey(record, current).catch((cause: unknown) => {
    throw new CarrelError('wrong-key', 'The current passphrase is wrong.', { cause });
  });
}

async function open({ home, passphrase, keychain = systemKeychain, key: known }: StoreOptions): Promise<Store> {
  const databasePath = databaseIn(home);
  const keyPath = join(home, 'key.json');
  mkdirSync(home, { recursive: true, mode: 0o700 });

  const found = await withLock(home, async (): Promise<{ record: KeyRecord; key?: Buffer }> => {
    const record = readKeyFile(keyPath);
    if (record) return { record };
    if (statSync(databasePath, { throwIfNoEntry: false })?.size) {
      throw new CarrelError('wrong-key', `The key file ${keyPath} is missing. Restore it to open this library.`);
    }
    const created = await createKey(keychain, passphrase);
    writeKeyFile(keyPath, created.record);
    return created;
  });
  let { record } = found;
  const key = found.key ?? known ?? (await recoverKey(record, keychain, passphrase));
  const db = await withLock(home, () => {
    const opened = withReserve(home, () => openDatabase(databasePath, key));
    clearStaging(home);
    keepReserve(home);
    return opened;
  });

  return {
    db,
    access: { home, key },
    get keySource() {
      return record.source;
    },
    async setPassphrase(next, current) {
      if (!next) throw new CarrelError('empty-passphrase', 'The passphrase is empty.');
      const previous = await withLock(home, async () => {
        // Another process may have set a passphrase since this one opened the store.
        const stored = readKeyFile(keyPath) ?? record;
        await checkCurrent(stored, current);
        const wrapped = await wrapKey(key, next);
        writeKeyFile(keyPath, wrapped);
        record = wrapped;
        return stored;
      });
      if (previous.source !== 'keychain') return;
      await keychain.remove(previous.account).catch(() => {
        throw new CarrelError(
          'keychain-unavailable',
          `The passphrase is set, but the key is still in the system keychain. Delete its entry "Carrel", ${previous.account}.`,
        );
      });
    },
    close: () => void db.close(),
  };
}

/** Opens the encrypted database in `home`, creating it on first use. Several processes may do so at once. */
export function openStore(options: StoreOptions): Promise<Store> {
  return open(options).catch((error: unknown) => {
    throw explainStoreError(error);
  });
}
