// Opens a DOCX, XLSX or PPTX file that has a password, after [MS-OFFCRYPTO] 2.3.4.
import { createDecipheriv, createHmac, hash } from 'node:crypto';
import type { Storage } from '../legacy/compound.ts';
import { damaged, locked } from '../refusals.ts';
import { attribute, type Element, findAll, parseXml } from '../text/markup.ts';
import { digest, keyFor, uint32 } from './keys.ts';

const MOST_SPINS = 10_000_000;
const STANDARD_SPINS = 50_000;
const SEGMENT_BYTES = 4096;
const BLOCK_BYTES = 16;
const BLOCK_KEYS = {
  verifier: 'fea7d2763b4b9e79',
  verifierHash: 'd7aa0f6d3061344e',
  key: '146e0be7abacd0d6',
  checkKey: '5fb2ad010cb9e1f6',
  checkValue: 'a0677f02b22c8433',
};

function aes(key: Buffer, data: Buffer, vector?: Buffer): Buffer {
  if (![16, 24, 32].includes(key.length)) throw damaged('its lock is not whole');
  const cipher = createDecipheriv(
    `aes-${8 * key.length}-${vector ? 'cbc' : 'ecb'}`,
    key,
    vector ? resize(vector, BLOCK_BYTES) : null,
  );
  return cipher.setAutoPadding(false).update(data);
}

function resize(bytes: Buffer, length: number): Buffer {
  return Buffer.concat([bytes, Buffer.alloc(length, 0x36)], length);
}

function stretch(algorithm: string, salt: Buffer, password: string, spins: number): Buffer {
  let state = digest(algorithm, salt, Buffer.from(password, 'utf16le'));
  const input = Buffer.alloc(4 + state.length);
  for (let spin = 0; spin < spins; spin++) {
    input.writeUInt32LE(spin);
    state.copy(input, 4);
    state = hash(algorithm, input, 'buffer');
  }
  return state;
}

/** As Office 2007 and LibreOffice lock a file. */
function decryptStandard(info: Buffer, data: Buffer, password: string | undefined): Buffer {
  const keyBytes = info.readUInt32LE(28) / 8;
  if (![0x660e, 0x660f, 0x6610].includes(info.readUInt32LE(20))) throw locked();
  const verifier = info.subarray(12 + info.readUInt32LE(8));
  const key = keyFor(password, (candidate) => {
    const final = digest('sha1', stretch('sha1', verifier.subarray(4, 20), candidate, STANDARD_SPINS), uint32(0));
    const padded = (filler: number): Buffer =>
      digest(
        'sha1',
        Buffer.alloc(64, filler).map((byte, at) => byte ^ (final[at] ?? 0)),
      );
    const derived = Buffer.concat([padded(0x36), padded(0x5c)]).subarray(0, keyBytes);
    const expected = aes(derived, verifier.subarray(40, 72)).subarray(0, 20);
    return digest('sha1', aes(derived, verifier.subarray(20, 36))).equals(expected) ? derived : undefined;
  });
  return aes(key, data.subarray(8));
}

const binary = (element: Element | undefined, name: string): Buffer =>
  Buffer.from(attribute(element, name) ?? '', 'base64');

function hashOf(element: Element | undefined): string {
  const algorithm = attribute(element, 'hashAlgorithm')?.toLowerCase().replace('-', '') ?? '';
  const cipher = `${attribute(element, 'cipherAlgorithm')} ${attribute(element, 'cipherChaining')}`;
  if (!/^(?:sha(?:1|256|384|512)|md5)$/.test(algorithm) || cipher !== 'AES ChainingModeCBC') throw locked();
  return algorithm;
}

function keyBytesOf(element: Element | undefined): number {
  const bits = Number(attribute(element, 'keyBits'));
  if (![128, 192, 256].includes(bits)) throw damaged('its lock is not whole');
  return bits / 8;
}

function agileKey(lock: Element | undefined, password: string | undefined): Buffer {
  const [algorithm, salt, spins] = [hashOf(lock), binary(lock, 'saltValue'), Number(attribute(lock, 'spinCount'))];
  if (!(spins <= MOST_SPINS)) throw damaged('its lock is not whole');
  return keyFor(password, (candidate) => {
    const state = stretch(algorithm, salt, candidate, spins);
    const open = (name: string, block: string): Buffer =>
      aes(resize(digest(algorithm, state, Buffer.from(block, 'hex')), keyBytesOf(lock)), binary(lock, name), salt);
    const actual = digest(algorithm, open('encryptedVerifierHashInput', BLOCK_KEYS.verifier).subarray(0, salt.length));
    const expected = open('encryptedVerifierHashValue', BLOCK_KEYS.verifierHash).subarray(0, actual.length);
    return actual.equals(expected) ? open('encryptedKeyValue', BLOCK_KEYS.key) : undefined;
  });
}

/** As Office has locked files since 2010. */
function decryptAgile(info: Buffer, data: Buffer, password: string | undefined): Buffer {
  const root = parseXml(info.subarray(8));
  const [[settings], [check]] = [findAll(root, 'keyData'), findAll(root, 'dataIntegrity')];
  const lock = findAll(root, 'encryptedKey').find((one) => attribute(one, 'spinCount'));
  const key = agileKey(lock, password).subarray(0, keyBytesOf(settings));
  const [algorithm, salt] = [hashOf(settings), binary(settings, 'saltValue')];
  const open = (bytes: Buffer, block: Buffer): Buffer => aes(key, bytes, digest(algorithm, salt, block));
  if (check) {
    const { length } = digest(algorithm);
    const part = (name: string, block: string): Buffer =>
      open(binary(check, name), Buffer.from(block, 'hex')).subarray(0, length);
    const actual = createHmac(algorithm, part('encryptedHmacKey', BLOCK_KEYS.checkKey)).update(data).digest();
    if (!actual.equals(part('encryptedHmacValue', BLOCK_KEYS.checkValue)))
      throw damaged('it has changed since it was locked');
  }
  const segments: Buffer[] = [];
  for (let at = 8; at < data.length; at += SEGMENT_BYTES) {
    segments.push(open(data.subarray(at, at + SEGMENT_BYTES), uint32(segments.length)));
  }
  return Buffer.concat(segments);
}

export function decryptPackage(root: Storage, password: string | undefined): Buffer {
  // Without this part, the key lies with a company's rights server.
  const info = root.find('EncryptionInfo');
  const minorVersion = info?.readUInt16LE(2);
  if (!info || (minorVersion !== 2 && minorVersion !== 4)) throw locked();
  const data = root.read('EncryptedPackage');
  return (minorVersion === 4 ? decryptAgile : decryptStandard)(info, data, password).subarray(0, data.readUInt32LE(0));
}
