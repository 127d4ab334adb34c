import { TENSOR_TYPES } from './format.ts';

export const STORAGE_TYPES = ['F32', 'F16', 'BF16', 'Q8_0'] as const;
/** The tensor types that Carrel can write from floats. */
export type StorageType = (typeof STORAGE_TYPES)[number];

/** The bytes of `values` as a tensor of the given type. Q8_0 takes whole blocks of 32. */
export function encodeFloats(values: Float32Array, type: StorageType): Uint8Array {
  const { buffer, byteOffset, byteLength } = ENCODERS[type](values);
  return new Uint8Array(buffer, byteOffset, byteLength);
}

const ENCODERS: Record<StorageType, (values: Float32Array) => ArrayBufferView> = {
  F32: (values) => values,
  F16: (values) => new Float16Array(values),
  BF16: toBfloat16,
  Q8_0: toQ8,
};

/** The top half of each float, rounded to the nearest, ties to even. */
function toBfloat16(values: Float32Array): Uint16Array {
  const words = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const halves = new Uint16Array(words.length);
  for (let index = 0; index < words.length; index++) {
    const word = words[index] as number;
    halves[index] = (word + 0x7fff + ((word >>> 16) & 1)) >>> 16;
  }
  return halves;
}

/** Each block is a 16-bit scale and 32 signed bytes. */
function toQ8(values: Float32Array): DataView {
  const { values: length, bytes } = TENSOR_TYPES.Q8_0;
  const blocks = new DataView(new ArrayBuffer((values.length / length) * bytes));
  for (let start = 0, at = 0; start < values.length; start += length, at += bytes) {
    let largest = 0;
    for (let index = 0; index < length; index++) largest = Math.max(largest, Math.abs(values[start + index] as number));
    const inverse = largest === 0 ? 0 : 127 / largest;
    blocks.setFloat16(at, largest / 127, true);
    for (let index = 0; index < length; index++) {
      blocks.setInt8(at + 2 + index, Math.round((values[start + index] as number) * inverse));
    }
  }
  return blocks;
}
