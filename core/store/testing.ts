import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { Keychain } from './keychain.ts';
import { openStore, type Store } from './store.ts';

const refuse = (): Promise<never> => Promise.reject(new Error('There is no keychain.'));

export const absentKeychain: Keychain = { get: refuse, set: refuse, remove: refuse };

/** A folder with an awkward name that lasts for the current test. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'carrel tëst 书 '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A real store that stays out of the user's keychain and closes with the current test. */
export async function temporaryStore(home = temporaryFolder()): Promise<Store> {
  const store = await openStore({ home, keychain: absentKeychain });
  onTestFinished(() => store.close());
  return store;
}
