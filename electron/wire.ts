// The core runs on another V8 than Electron, so their channel is JSON. MessagePack inside it carries the bytes.
import { decode, encode } from '@msgpack/msgpack';

export function pack(value: unknown): string {
  const { buffer, byteOffset, byteLength } = encode(value, { ignoreUndefined: true });
  return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
}

export function unpack<Value>(packed: string): Value {
  // Copied out of Node's shared pool, all of which would travel to the page with a view of it.
  return decode(new Uint8Array(Buffer.from(packed, 'base64'))) as Value;
}
