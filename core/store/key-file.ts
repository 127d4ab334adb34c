import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { CarrelError } from '../base/errors.ts';
import { explainStoreError } from './failures.ts';
import { moveIntoPlace } from './move.ts';

const hex = (bytes: number) => z.hex().length(bytes * 2);

export const wrappedKeySchema = z.object({
  source: z.literal('passphrase'),
  scrypt: z.object({ N: z.int().positive(), r: z.int().positive(), p: z.int().positive() }),
  salt: hex(16),
  nonce: hex(12),
  wrapped: hex(32),
  tag: hex(16),
});

/** A key that a passphrase unlocks. */
export type WrappedKey = z.infer<typeof wrappedKeySchema>;

const keyRecordSchema = z.discriminatedUnion('source', [
  z.object({ source: z.literal('keychain'), account: z.string().min(1) }),
  z.object({ source: z.literal('file'), key: hex(32) }),
  wrappedKeySchema,
]);

/** Says where the data key is, or holds it. */
export type KeyRecord = z.infer<typeof keyRecordSchema>;

export function readKeyFile(path: string): KeyRecord | undefined {
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, 'utf8');
  try {
    return keyRecordSchema.parse(JSON.parse(text));
  } catch (cause) {
    throw new CarrelError('wrong-key', `The key file ${path} is damaged. Restore it from a backup.`, { cause });
  }
}

/** Atomic, and on disk before it returns: without this file the database is lost. The caller holds the lock. */
export function writeKeyFile(path: string, record: KeyRecord): void {
  const next = `${path}.new`;
  try {
    writeFileSync(next, `${JSON.stringify(record, null, 2)}\n`, { mode: 0o600 });
    moveIntoPlace(next, path);
  } catch (error) {
    rmSync(next, { force: true });
    throw explainStoreError(error);
  }
}
