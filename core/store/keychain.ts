import { WorkerProcess } from '../base/worker/process.ts';
import type { KeychainMethods } from './keychain-worker.ts';

/** Every method rejects when the keychain is absent, locked or silent. */
export interface Keychain {
  get(account: string): Promise<string | null>;
  set(account: string, secret: string): Promise<void>;
  remove(account: string): Promise<unknown>;
}

const REACH_TIMEOUT_MS = 10_000;
/** Long enough for a person to answer the system's unlock prompt. */
const PROMPT_TIMEOUT_MS = 120_000;

/** Keychain calls block and cannot be cancelled, so they run in a process that can be ended. */
async function ask<Name extends keyof KeychainMethods>(
  method: Name,
  input: Parameters<KeychainMethods[Name]>[0],
): Promise<Awaited<ReturnType<KeychainMethods[Name]>>> {
  if (process.env.CARREL_KEYCHAIN === 'off') throw new Error('CARREL_KEYCHAIN is off.');
  const worker = new WorkerProcess<KeychainMethods>({
    label: 'The keychain',
    entry: new URL('./keychain-worker', import.meta.url),
  });
  try {
    await worker.call('reach', 'probe', { timeoutMs: REACH_TIMEOUT_MS });
    return await worker.call(method, input, { timeoutMs: PROMPT_TIMEOUT_MS });
  } finally {
    await worker.stop();
  }
}

export const systemKeychain: Keychain = {
  get: (account) => ask('get', account),
  set: (account, secret) => ask('set', { account, secret }),
  remove: (account) => ask('remove', account),
};
