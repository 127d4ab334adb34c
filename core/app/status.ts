import type { Failure } from '../base/errors.ts';
import { version } from '../base/version.ts';
import { addonProblem } from '../engine/addon.ts';

export interface Status {
  version: string;
  /** While `locked`, only `app.status` and `app.unlock` work. */
  store: 'open' | 'locked';
  keySource: 'keychain' | 'passphrase' | 'file';
  /** What the user should know or fix, such as a weakly protected key or a missing compiler. */
  warnings: Failure[];
  logFolder?: string;
}

const WEAK_KEY: Failure = {
  code: 'weak-key',
  message:
    'No system keychain was found, so the key lies in a file beside the database. That protects very little: ' +
    'anyone who can read or copy the data folder can read your documents and chats. Set a passphrase.',
};

/** Without a key source the store is locked. */
export function statusOf(keySource: Status['keySource'] | undefined): Status {
  return {
    version: version(),
    store: keySource ? 'open' : 'locked',
    keySource: keySource ?? 'passphrase',
    warnings: [keySource === 'file' ? WEAK_KEY : undefined, addonProblem()].filter((warning) => warning !== undefined),
  };
}
