// A head as bytes: a version, a checksum and its arrays of 32-bit floats, deflated because most are zero.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';

/** A head of another version is learned afresh. */
const VERSION = 1;
const HEADER_BYTES = 8;

const bytesOf = (array: Float32Array): Buffer => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

export function toBytes(arrays: Float32Array[]): Uint8Array {
  const body = Buffer.concat(arrays.map(bytesOf));
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(VERSION, 0);
  header.writeUInt32LE(crc32(body), 4);
  return Buffer.concat([header, deflateRawSync(body, { level: 1 })]);
}

/** False, with the arrays untouched, unless the bytes are whole and were saved from arrays of these sizes. */
export function fillFrom(bytes: Uint8Array, arrays: Float32Array[]): boolean {
  const saved = Buffer.from(bytes);
  const size = arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
  let body: Buffer;
  try {
    body = inflateRawSync(saved.subarray(HEADER_BYTES), { maxOutputLength: size });
  } catch {
    return false;
  }
  if (saved.readUInt32LE(0) !== VERSION || body.length !== size || crc32(body) !== saved.readUInt32LE(4)) return false;
  let at = 0;
  for (const array of arrays) at += body.copy(bytesOf(array), 0, at, at + array.byteLength);
  return true;
}
