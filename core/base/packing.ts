// MessagePack that keeps typed arrays.
import { decode, ExtensionCodec, encode } from '@msgpack/msgpack';

const extensionCodec = new ExtensionCodec();
for (const [type, Typed] of [Float32Array, Int32Array].entries()) {
  extensionCodec.register({
    type,
    encode: (value) =>
      value instanceof Typed ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : null,
    decode: (bytes) => new Typed(Uint8Array.from(bytes).buffer),
  });
}

export const pack = (value: unknown): Uint8Array => encode(value, { extensionCodec });
export const unpack = <Value>(bytes: Uint8Array): Value => decode(bytes, { extensionCodec }) as Value;
