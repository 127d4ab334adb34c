import { createCipheriv, createDecipheriv, randomBytes, randomUUID, type ScryptOptions, scrypt } from 'node:crypto';
import { CarrelError, toFailure } from '../base/errors.ts';
import type { KeyRecord, WrappedKey } from './key-file.ts';
import type { Keychain } from './keychain.ts';

const KEY_BYTES = 32;
const SCRYPT_COST = { N: 2 ** 17, r: 8, p: 1 };
const SCRYPT_MEMORY_LIMIT = 2 ** 30;

export const randomKey = (): Buffer => randomBytes(KEY_BYTES);

function derive(passphrase: string, salt: Buffer, cost: ScryptOptions): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Systems differ in how they compose an accented letter.
    scrypt(passphrase.normalize('NFKC'), salt, KEY_BYTES, { ...cost, maxmem: SCRYPT_MEMORY_LIMIT }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export async function wrapKey(key: Buffer, passphrase: string): Promise<WrappedKey> {
  const salt = randomBytes(16);
  const nonce = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', await derive(passphrase, salt, SCRYPT_COST), nonce);
  const wrapped = Buffer.concat([cipher.update(key), cipher.final()]);
  return {
    source: 'passphrase',
    scrypt: SCRYPT_COST,
    salt: salt.toString('hex'),
    nonce: nonce.toString('hex'),
    wrapped: wrapped.toString('hex'),
    tag: cipher.getAuthTag().toString('hex'),
  };
}

export async function unwrapKey(record: WrappedKey, passphrase?: string): Promise<Buffer> {
  if (!passphrase) {
    throw new CarrelError('locked', 'This library is locked. Enter its passphrase, or set CARREL_PASSPHRASE.');
  }
  const wrappingKey = await derive(passphrase, Buffer.from(record.salt, 'hex'), record.scrypt);
  const decipher = createDecipheriv('aes-256-gcm', wrappingKey, Buffer.from(record.nonce, 'hex'));
  decipher.setAuthTag(Buffer.from(record.tag, 'hex'));
  try {
    return Buffer.concat([decipher.update(record.wrapped, 'hex'), decipher.final()]);
  } catch {
    throw new CarrelError('wrong-key', 'The passphrase is wrong.');
  }
}

async function fetchKey(account: string, keychain: Keychain): Promise<Buffer> {
  const secret = await keychain.get(account).catch((error: unknown) => {
    throw new CarrelError(
      'keychain-unavailable',
      `This library's key is in the system keychain, which cannot be read. Unlock it and try again. (${toFailure(error).message})`,
    );
  });
  if (!secret) throw new CarrelError('wrong-key', "The system keychain does not hold this library's key.");
  return Buffer.from(secret, 'hex');
}

/** Makes a random key and puts it in the safest place on offer. */
export async function createKey(keychain: Keychain, passphrase?: string): Promise<{ key: Buffer; record: KeyRecord }> {
  const key = randomKey();
  if (passphrase) return { key, record: await wrapKey(key, passphrase) };
  const account = randomUUID();
  const secret = key.toString('hex');
  const kept = await keychain
    .set(account, secret)
    .then(() => keychain.get(account))
    .catch(() => null);
  return { key, record: kept === secret ? { source: 'keychain', account } : { source: 'file', key: secret } };
}

export async function recoverKey(record: KeyRecord, keychain: Keychain, passphrase?: string): Promise<Buffer> {
  if (record.source === 'passphrase') return unwrapKey(record, passphrase);
  if (record.source === 'keychain') return fetchKey(record.account, keychain);
  return Buffer.from(record.key, 'hex');
}
