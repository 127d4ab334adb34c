import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import {
  alignUp,
  DEFAULT_ALIGNMENT,
  MAGIC,
  NUMBERS,
  type NumberType,
  TENSOR_TYPES,
  type TensorType,
  tensorBytes,
  VALUE_TYPES,
  type ValueType,
} from './format.ts';

/** Numbers carry their type, because llama.cpp refuses a key of any other type than the one it expects. */
export type MetadataValue = string | boolean | string[] | { type: NumberType; value: number | ArrayLike<number> };
export type Metadata = Record<string, MetadataValue>;

export const uint32 = (value: number | ArrayLike<number>): MetadataValue => ({ type: 'uint32', value });
export const int32 = (value: number | ArrayLike<number>): MetadataValue => ({ type: 'int32', value });
export const float32 = (value: number | ArrayLike<number>): MetadataValue => ({ type: 'float32', value });

export interface TensorSource {
  name: string;
  type: TensorType;
  /** In ggml's order: the length of a row comes first. */
  shape: number[];
  /** Called when this tensor's turn comes. Yields its encoded bytes, and must not change a chunk once yielded. */
  data(): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

export interface GgufContent {
  metadata: Metadata;
  tensors: TensorSource[];
}

export interface WriteOptions {
  signal?: AbortSignal;
  /** In bytes of tensor data. */
  onProgress?: (done: number, total: number) => void;
}

/** Writes a GGUF file of any size, holding one chunk in memory at a time. Honours `general.alignment`. */
export async function writeGguf(path: string, content: GgufContent, options: WriteOptions = {}): Promise<void> {
  const alignment = alignmentOf(content.metadata);
  const header = Buffer.concat([...encodeHeader(content, alignment)]);
  const padding = (bytes: number): Buffer => Buffer.alloc(alignUp(bytes, alignment) - bytes);
  const total = ggufDataBytes(content);

  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield header;
    yield padding(header.length);
    let done = 0;
    for (const tensor of content.tensors) {
      const start = done;
      for await (const chunk of tensor.data()) {
        yield chunk;
        done += chunk.length;
        options.onProgress?.(done, total);
      }
      const expected = tensorBytes(tensor.type, tensor.shape);
      if (done - start !== expected) throw new Error(`${tensor.name} gave ${done - start} bytes, not ${expected}`);
      yield padding(expected);
    }
  }
  await pipeline(chunks, createWriteStream(path, { flush: true }), { signal: options.signal });
}

export function ggufDataBytes({ tensors }: GgufContent): number {
  return tensors.reduce((sum, { type, shape }) => sum + tensorBytes(type, shape), 0);
}

function alignmentOf(metadata: Metadata): number {
  const entry = metadata['general.alignment'];
  return typeof entry === 'object' && 'value' in entry ? Number(entry.value) : DEFAULT_ALIGNMENT;
}

function* encodeHeader({ metadata, tensors }: GgufContent, alignment: number): Generator<Buffer> {
  const entries = Object.entries(metadata);
  yield Buffer.from(MAGIC);
  yield numbers('uint32', [3]);
  yield numbers('uint64', [tensors.length, entries.length]);
  for (const [key, value] of entries) {
    yield text(key);
    yield* encodeValue(value);
  }
  let offset = 0;
  for (const { name, type, shape } of tensors) {
    const { code, values } = TENSOR_TYPES[type];
    if ((shape[0] ?? 1) % values !== 0) throw new Error(`The rows of ${name} are not whole ${type} blocks`);
    yield text(name);
    yield numbers('uint32', [shape.length]);
    yield numbers('uint64', shape);
    yield numbers('uint32', [code]);
    yield numbers('uint64', [offset]);
    offset += alignUp(tensorBytes(type, shape), alignment);
  }
}

function encodeValue(entry: MetadataValue): Buffer[] {
  const tag = (type: ValueType): Buffer => numbers('uint32', [VALUE_TYPES.indexOf(type)]);
  const arrayOf = (type: ValueType, length: number): Buffer[] => [tag('array'), tag(type), numbers('uint64', [length])];
  if (typeof entry === 'string') return [tag('string'), text(entry)];
  if (typeof entry === 'boolean') return [tag('bool'), Buffer.of(Number(entry))];
  if (Array.isArray(entry)) return [...arrayOf('string', entry.length), ...entry.map(text)];
  const { type, value } = entry;
  if (typeof value === 'number') return [tag(type), numbers(type, [value])];
  return [...arrayOf(type, value.length), numbers(type, value)];
}

function numbers(type: NumberType, values: ArrayLike<number>): Buffer {
  const { bytes, write } = NUMBERS[type];
  const buffer = Buffer.allocUnsafe(values.length * bytes);
  for (let index = 0; index < values.length; index++) write(buffer, values[index] as number, index * bytes);
  return buffer;
}

function text(value: string): Buffer {
  const bytes = Buffer.from(value);
  return Buffer.concat([numbers('uint64', [bytes.length]), bytes]);
}
