import { hash } from 'node:crypto';
import { passwordRefusal } from '../refusals.ts';

/** Excel and PowerPoint lock a file with these when it is only protected against changes, and open it without asking. */
const BUILT_IN_PASSWORDS = ['VelvetSweatshop', '/01Hannes Ruescher/01'];

export const digest = (algorithm: string, ...parts: Uint8Array[]): Buffer =>
  hash(algorithm, Buffer.concat(parts), 'buffer');

export function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** `derive` gives nothing for a password that is wrong. */
export function keyFor<Key>(password: string | undefined, derive: (candidate: string) => Key | undefined): Key {
  for (const candidate of password ? [password, ...BUILT_IN_PASSWORDS] : BUILT_IN_PASSWORDS) {
    const key = derive(candidate);
    if (key) return key;
  }
  throw passwordRefusal(password);
}
