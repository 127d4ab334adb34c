// Opens an OpenDocument file that has a password: part by part, or as a whole, as LibreOffice has locked them since 24.8.
import crypto from 'node:crypto';
import { inflateRawSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { CarrelError } from '../../base/errors.ts';
import { checkCount, MAX_UNPACKED_BYTES, MEGABYTE } from '../limits.ts';
import { listArchive } from '../office/archive.ts';
import { damaged, locked, passwordRefusal } from '../refusals.ts';
import { attribute, child, childrenOf, type Element, parseXml } from '../text/markup.ts';
import type { Source } from '../types.ts';
import { digest } from './keys.ts';

const WHOLE = 'encrypted-package';
const WANTED = /^(?:content\.xml|styles\.xml|encrypted-package|Pictures\/.+)$/;
const MAX_PARTS = 1000;
const MOST_ROUNDS = 5_000_000;
const CHECKED_BYTES = 1024;
const TAG_BYTES = 16;

const binary = (element: Element | undefined, name: string): Buffer =>
  Buffer.from(attribute(element, name) ?? '', 'base64');

function keyOf(lock: Element, password: string): Buffer {
  const derivation = child(lock, 'key-derivation');
  const isSha256 = attribute(child(lock, 'start-key-generation'), 'start-key-generation-name')?.endsWith('sha256');
  const [secret, salt] = [digest(isSha256 ? 'sha256' : 'sha1', Buffer.from(password)), binary(derivation, 'salt')];
  const setting = (name: string, most: number): number => {
    const value = Number(attribute(derivation, name));
    if (!(Number.isInteger(value) && value >= 1 && value <= most)) throw damaged('its lock is not whole');
    return value;
  };
  if (!attribute(derivation, 'key-derivation-name')?.includes('argon2id')) {
    return crypto.pbkdf2Sync(secret, salt, setting('iteration-count', MOST_ROUNDS), 32, 'sha1');
  }
  const costs = {
    passes: setting('argon2-iterations', 20),
    memory: setting('argon2-memory', 2 ** 20),
    parallelism: setting('argon2-lanes', 64),
  };
  if (salt.length < 8 || costs.memory < 8 * costs.parallelism) throw damaged('its lock is not whole');
  return crypto.argon2Sync('argon2id', { message: secret, nonce: salt, tagLength: 32, ...costs });
}

/** Nothing where the password is wrong. */
function decrypt(data: Uint8Array, lock: Element, password: string | undefined): Buffer | undefined {
  const mode = /aes256-(cbc|gcm)$/.exec(attribute(child(lock, 'algorithm'), 'algorithm-name') ?? '')?.[1];
  if (!mode) throw locked();
  if (!password) return undefined;
  const vector = binary(child(lock, 'algorithm'), 'initialisation-vector');
  if (vector.length !== (mode === 'cbc' ? 16 : 12) || data.length < TAG_BYTES) throw damaged('its lock is not whole');
  const key = keyOf(lock, password);
  if (mode === 'cbc') {
    const padded = crypto.createDecipheriv('aes-256-cbc', key, vector).setAutoPadding(false).update(data);
    const plain = padded.subarray(0, padded.length - (padded.at(-1) ?? 0));
    const algorithm = attribute(lock, 'checksum-type')?.includes('sha256') ? 'sha256' : 'sha1';
    return digest(algorithm, plain.subarray(0, CHECKED_BYTES)).equals(binary(lock, 'checksum')) ? plain : undefined;
  }
  const cipher = crypto.createDecipheriv('aes-256-gcm', key, vector).setAuthTag(data.subarray(-TAG_BYTES));
  try {
    return Buffer.concat([cipher.update(data.subarray(vector.length, -TAG_BYTES)), cipher.final()]);
  } catch {
    return undefined;
  }
}

function inflate(packed: Buffer, room: number): Buffer {
  try {
    return inflateRawSync(packed, { maxOutputLength: Math.max(1, room) });
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_BUFFER_TOO_LARGE') throw damaged('it cannot be unpacked');
    throw new CarrelError('too-large', `Unpacked, the file is over the limit of ${MAX_UNPACKED_BYTES / MEGABYTE} MB.`);
  }
}

export function decryptOpenDocument({ bytes, password }: Source): Uint8Array {
  listArchive(bytes);
  // A locked part is stored as it is.
  const stored = unzipSync(bytes, {
    filter: ({ name, compression }) => compression === 0 || name === 'META-INF/manifest.xml',
  });
  const parts: Record<string, Uint8Array> = { mimetype: stored.mimetype ?? new Uint8Array() };
  const entries = childrenOf(parseXml(stored['META-INF/manifest.xml'] ?? new Uint8Array())).filter((entry) =>
    WANTED.test(attribute(entry, 'full-path') ?? ''),
  );
  checkCount(entries.length, MAX_PARTS, 'locked parts');
  let room = MAX_UNPACKED_BYTES;
  for (const entry of entries) {
    const [path = '', lock] = [attribute(entry, 'full-path'), child(entry, 'encryption-data')];
    const data = stored[path];
    if (!data || !lock) continue;
    const packed = decrypt(data, lock, password);
    if (!packed) throw passwordRefusal(password);
    parts[path] = inflate(packed, room);
    room -= parts[path].length;
  }
  if (!parts[WHOLE] && !parts['content.xml']) throw locked();
  return parts[WHOLE] ?? zipSync(parts, { level: 0 });
}
