// The constants of GGUF: https://github.com/ggml-org/ggml/blob/master/docs/gguf.md

export const MAGIC = 'GGUF';
export const DEFAULT_ALIGNMENT = 32;

/** Metadata value types, in the order of their codes. */
export const VALUE_TYPES = [
  'uint8',
  'int8',
  'uint16',
  'int16',
  'uint32',
  'int32',
  'float32',
  'bool',
  'string',
  'array',
  'uint64',
  'int64',
  'float64',
] as const;
export type ValueType = (typeof VALUE_TYPES)[number];
export type NumberType = Exclude<ValueType, 'bool' | 'string' | 'array'>;

interface NumberCodec {
  bytes: number;
  read(from: Buffer, at: number): number;
  write(to: Buffer, value: number, at: number): void;
}

export const NUMBERS: Record<NumberType, NumberCodec> = {
  uint8: { bytes: 1, read: (b, at) => b.readUInt8(at), write: (b, value, at) => b.writeUInt8(value, at) },
  int8: { bytes: 1, read: (b, at) => b.readInt8(at), write: (b, value, at) => b.writeInt8(value, at) },
  uint16: { bytes: 2, read: (b, at) => b.readUInt16LE(at), write: (b, value, at) => b.writeUInt16LE(value, at) },
  int16: { bytes: 2, read: (b, at) => b.readInt16LE(at), write: (b, value, at) => b.writeInt16LE(value, at) },
  uint32: { bytes: 4, read: (b, at) => b.readUInt32LE(at), write: (b, value, at) => b.writeUInt32LE(value, at) },
  int32: { bytes: 4, read: (b, at) => b.readInt32LE(at), write: (b, value, at) => b.writeInt32LE(value, at) },
  float32: { bytes: 4, read: (b, at) => b.readFloatLE(at), write: (b, value, at) => b.writeFloatLE(value, at) },
  float64: { bytes: 8, read: (b, at) => b.readDoubleLE(at), write: (b, value, at) => b.writeDoubleLE(value, at) },
  uint64: {
    bytes: 8,
    read: (b, at) => Number(b.readBigUInt64LE(at)),
    write: (b, value, at) => b.writeBigUInt64LE(BigInt(value), at),
  },
  int64: {
    bytes: 8,
    read: (b, at) => Number(b.readBigInt64LE(at)),
    write: (b, value, at) => b.writeBigInt64LE(BigInt(value), at),
  },
};

/** Each tensor type's code, and how many values and bytes make one of its blocks. */
export const TENSOR_TYPES = {
  F32: { code: 0, values: 1, bytes: 4 },
  F16: { code: 1, values: 1, bytes: 2 },
  Q4_0: { code: 2, values: 32, bytes: 18 },
  Q4_1: { code: 3, values: 32, bytes: 20 },
  Q5_0: { code: 6, values: 32, bytes: 22 },
  Q5_1: { code: 7, values: 32, bytes: 24 },
  Q8_0: { code: 8, values: 32, bytes: 34 },
  Q8_1: { code: 9, values: 32, bytes: 36 },
  Q2_K: { code: 10, values: 256, bytes: 84 },
  Q3_K: { code: 11, values: 256, bytes: 110 },
  Q4_K: { code: 12, values: 256, bytes: 144 },
  Q5_K: { code: 13, values: 256, bytes: 176 },
  Q6_K: { code: 14, values: 256, bytes: 210 },
  Q8_K: { code: 15, values: 256, bytes: 292 },
  IQ2_XXS: { code: 16, values: 256, bytes: 66 },
  IQ2_XS: { code: 17, values: 256, bytes: 74 },
  IQ3_XXS: { code: 18, values: 256, bytes: 98 },
  IQ1_S: { code: 19, values: 256, bytes: 50 },
  IQ4_NL: { code: 20, values: 32, bytes: 18 },
  IQ3_S: { code: 21, values: 256, bytes: 110 },
  IQ2_S: { code: 22, values: 256, bytes: 82 },
  IQ4_XS: { code: 23, values: 256, bytes: 136 },
  I8: { code: 24, values: 1, bytes: 1 },
  I16: { code: 25, values: 1, bytes: 2 },
  I32: { code: 26, values: 1, bytes: 4 },
  I64: { code: 27, values: 1, bytes: 8 },
  F64: { code: 28, values: 1, bytes: 8 },
  IQ1_M: { code: 29, values: 256, bytes: 56 },
  BF16: { code: 30, values: 1, bytes: 2 },
  TQ1_0: { code: 34, values: 256, bytes: 54 },
  TQ2_0: { code: 35, values: 256, bytes: 66 },
  MXFP4: { code: 39, values: 32, bytes: 17 },
  NVFP4: { code: 40, values: 64, bytes: 36 },
  Q1_0: { code: 41, values: 128, bytes: 18 },
  Q2_0: { code: 42, values: 64, bytes: 18 },
};
export type TensorType = keyof typeof TENSOR_TYPES;

/** The values of `tokenizer.ggml.token_type`. */
export const TOKEN_TYPES = { normal: 1, unknown: 2, control: 3, userDefined: 4, unused: 5, byte: 6 };

export function tensorBytes(type: TensorType, shape: readonly number[]): number {
  const { values, bytes } = TENSOR_TYPES[type];
  return (shape.reduce((product, size) => product * size, 1) / values) * bytes;
}

export function alignUp(offset: number, alignment: number): number {
  return Math.ceil(offset / alignment) * alignment;
}
