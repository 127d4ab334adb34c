import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CarrelError } from '../errors.ts';
import { type Database, openDatabase } from './database.ts';
import { explainStoreError } from './failures.ts';
import { createKey, recoverKey, wrapKey } from './key.ts';
import { type KeyRecord, readKeyFile, writeKeyFile } from './key-file.ts';
import { type Keychain, systemKeychain } from './keychain.ts';
import { withLock } from './lock.ts';

export type { Database } from './database.ts';

export interface Store {
  readonly db: Database;
  readonly keySource: KeyRecord['source'];
  /** From now on only this passphrase opens the store. */
  setPassphrase(passphrase: string): Promise<void>;
  close(): void;
}

export interface StoreOptions {
  home: string;
  /** Protects a new store and unlocks a protected one. A store whose key is elsewhere ignores it. */
  passphrase?: string;
  keychain?: Keychain;
}

async function open({ home, passphrase, keychain = systemKeychain }: StoreOptions): Promise<Store> {
  const databasePath = join(home, 'carrel.db');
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
  const key = found.key ?? (await recoverKey(record, keychain, passphrase));
  const db = await withLock(home, () => openDatabase(databasePath, key));

  return {
    db,
    get keySource() {
      return record.source;
    },
    async setPassphrase(next) {
      if (!next) throw new CarrelError('empty-passphrase', 'The passphrase is empty.');
      const previous = record;
      const wrapped = await wrapKey(key, next);
      await withLock(home, () => writeKeyFile(keyPath, wrapped));
      record = wrapped;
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
