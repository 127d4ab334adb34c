// The locks of DOC, XLS and PPT files, after [MS-OFFCRYPTO] 2.3.5 and 2.3.6. Node no longer offers their cipher.
import { locked } from '../refusals.ts';
import { digest, keyFor, uint32 } from './keys.ts';

/** Gives the key of each numbered block. */
export type BlockKeys = (block: number) => Buffer;

export function rc4(key: Buffer, data: Buffer): Buffer {
  const state = new Uint8Array(256).map((_, index) => index);
  let j = 0;
  const mix = (i: number, extra: number): number => {
    const first = state[i] as number;
    j = (j + first + extra) & 255;
    const second = state[j] as number;
    state[i] = second;
    state[j] = first;
    return (first + second) & 255;
  };
  for (let i = 0; i < 256; i++) mix(i, key[i % key.length] as number);
  j = 0;
  return Buffer.from(data.map((byte, at) => byte ^ (state[mix((at + 1) & 255, 0)] as number)));
}

export function decryptBlocks(keys: BlockKeys, data: Buffer, blockBytes: number): Buffer {
  const blocks: Buffer[] = [];
  for (let at = 0; at < data.length; at += blockBytes)
    blocks.push(rc4(keys(blocks.length), data.subarray(at, at + blockBytes)));
  return Buffer.concat(blocks);
}

function verified(keys: BlockKeys, algorithm: string, verifier: Buffer): BlockKeys | undefined {
  const plain = rc4(keys(0), verifier);
  return digest(algorithm, plain.subarray(0, 16)).equals(plain.subarray(16)) ? keys : undefined;
}

/** `header` starts with the lock's version. */
export function rc4Keys(header: Buffer, password: string | undefined): BlockKeys {
  const minorVersion = header.readUInt16LE(2);
  if (minorVersion !== 1 && minorVersion !== 2) throw locked();
  return keyFor(password, (candidate) => {
    const secret = Buffer.from(candidate, 'utf16le');
    if (minorVersion === 1) {
      const unit = Buffer.concat([digest('md5', secret).subarray(0, 5), header.subarray(4, 20)]);
      const base = digest('md5', Buffer.alloc(16 * unit.length, unit)).subarray(0, 5);
      return verified((block) => digest('md5', base, uint32(block)), 'md5', header.subarray(20, 52));
    }
    const keyBytes = Math.max(5, header.readUInt32LE(28) >>> 3);
    const verifier = header.subarray(12 + header.readUInt32LE(8));
    const base = digest('sha1', verifier.subarray(4, 20), secret);
    // A key of 40 bits is filled up with zeros.
    const keys: BlockKeys = (block) =>
      Buffer.concat(
        [digest('sha1', base, uint32(block)).subarray(0, keyBytes)],
        keyBytes === 5 ? 16 : Math.min(keyBytes, 20),
      );
    return verified(keys, 'sha1', Buffer.concat([verifier.subarray(20, 36), verifier.subarray(40, 60)]));
  });
}
