import { z } from 'zod';
import type { Failure } from '../../base/errors.ts';
import { type Settings, settingsSchema } from '../../settings/schema.ts';
import { nothing, text } from './fields.ts';

export interface Status {
  version: string;
  /** While `locked`, only `app.status` and `app.unlock` work. */
  store: 'open' | 'locked';
  keySource: 'keychain' | 'passphrase' | 'file';
  /** What the user should know or fix, such as a weakly protected key or a missing compiler. */
  warnings: Failure[];
  logFolder?: string;
}

export const appRequests = {
  'app.status': nothing,
  'app.unlock': z.strictObject({ passphrase: text }),
  /** `current` is needed once a passphrase is set. */
  'app.setPassphrase': z.strictObject({ passphrase: text, current: z.string().optional() }),
  'backup.create': z.strictObject({ path: text, passphrase: text }),
  /** Replaces the library, the chats and the settings. A `restored` event follows. */
  'backup.restore': z.strictObject({ path: text, passphrase: text }),
  'settings.get': nothing,
  'settings.set': settingsSchema.partial(),
};

export interface AppReplies {
  'app.status': Status;
  'app.unlock': Status;
  'app.setPassphrase': Status;
  'backup.create': { path: string; bytes: number };
  'backup.restore': Status;
  'settings.get': Settings;
  'settings.set': Settings;
}

/** A backup replaced everything, so all that was read before is stale. */
export type AppEvent = { type: 'restored' };
