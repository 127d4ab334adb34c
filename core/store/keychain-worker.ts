import { Entry } from '@napi-rs/keyring';
import { serve } from '../base/worker/serve.ts';

// Unpinned, Linux falls back to the kernel's keyring, which forgets the key at the next boot.
const entry = (account: string): Entry => new Entry('Carrel', account, { linux: { store: 'secret-service' } });

const methods = {
  get: (account: string) => entry(account).getPassword(),
  set: ({ account, secret }: { account: string; secret: string }) => entry(account).setPassword(secret),
  remove: (account: string) => entry(account).deletePassword(),
  /** Throws when there is no keychain. Never prompts. */
  reach: (account: string) => void entry(account),
};

export type KeychainMethods = typeof methods;

serve(methods);
