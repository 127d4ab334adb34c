import { CarrelError } from '../base/errors.ts';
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
} from './format.ts';

export interface TensorInfo {
  name: string;
  type: TensorType;
  /** In ggml's order: the length of a row comes first. */
  shape: number[];
  /** The file that holds the data, which differs between the parts of a split model. */
  file: string;
  /** From the start of `file`. */
  offset: number;
  bytes: number;
}

export interface GgufHeader {
  metadata: Record<string, unknown>;
  tensors: TensorInfo[];
}

const FIRST_READ_BYTES = 16 << 20;
/** Real headers reach about 15 MB. The limits keep a damaged length from filling the memory. */
const MAX_HEADER_BYTES = 256 << 20;
const MAX_ITEMS = 1 << 24;
const MAX_DIMENSIONS = 4;

const TYPE_BY_CODE = new Map(Object.entries(TENSOR_TYPES).map(([name, { code }]) => [code, name as TensorType]));

/** Gives the first so many bytes of a file. */
export type ReadStart = (length: number) => Promise<Buffer>;

/** Reads the header of one GGUF file of `size` bytes, and checks that the file holds all that it lists. */
export async function readGguf(
  readStart: ReadStart,
  path: string,
  size: number,
  firstBytes = FIRST_READ_BYTES,
): Promise<GgufHeader> {
  for (let length = firstBytes; length <= MAX_HEADER_BYTES; length *= 2) {
    const start = await readStart(Math.min(length, size));
    try {
      return new HeaderParser(start, path, size).parse();
    } catch (error) {
      if (!(error instanceof HeaderContinues)) throw error;
    }
  }
  throw damaged(path, 'its header does not end');
}

class HeaderContinues extends Error {}

function damaged(path: string, detail: string): CarrelError {
  return new CarrelError('model-damaged', `The model file ${path} is damaged: ${detail}.`);
}

class HeaderParser {
  readonly #buffer: Buffer;
  readonly #path: string;
  readonly #fileBytes: number;
  #at = MAGIC.length;

  constructor(buffer: Buffer, path: string, fileBytes: number) {
    this.#buffer = buffer;
    this.#path = path;
    this.#fileBytes = fileBytes;
  }

  parse(): GgufHeader {
    if (this.#buffer.toString('latin1', 0, MAGIC.length) !== MAGIC) {
      throw new CarrelError('model-not-gguf', `${this.#path} is not a GGUF model file${describeStart(this.#buffer)}.`);
    }
    const version = this.#number('uint32');
    if (version !== 2 && version !== 3) throw this.#unsupported(`version ${version} of the GGUF format`);
    const tensorCount = this.#count();
    const entries = Array.from({ length: this.#count() }, () => [this.#string(), this.#value(this.#number('uint32'))]);
    const metadata: Record<string, unknown> = Object.fromEntries(entries);
    const tensors = Array.from({ length: tensorCount }, () => this.#tensor());

    const alignment = metadata['general.alignment'] ?? DEFAULT_ALIGNMENT;
    if (typeof alignment !== 'number' || !Number.isInteger(Math.log2(alignment))) {
      throw damaged(this.#path, 'its alignment is not a power of two');
    }
    const dataStart = alignUp(this.#at, alignment);
    for (const tensor of tensors) {
      tensor.offset += dataStart;
      this.#require(tensor.offset + tensor.bytes);
    }
    return { metadata, tensors };
  }

  #tensor(): TensorInfo {
    const name = this.#string();
    const dimensions = this.#number('uint32');
    if (dimensions > MAX_DIMENSIONS) throw damaged(this.#path, `a tensor has ${dimensions} dimensions`);
    const shape = Array.from({ length: dimensions }, () => this.#number('uint64'));
    const code = this.#number('uint32');
    const type = TYPE_BY_CODE.get(code);
    if (!type) throw this.#unsupported(`tensor type ${code}`);
    if ((shape[0] ?? 1) % TENSOR_TYPES[type].values !== 0) throw damaged(this.#path, 'a tensor ends within a block');
    return { name, type, shape, file: this.#path, offset: this.#number('uint64'), bytes: tensorBytes(type, shape) };
  }

  #value(code: number): unknown {
    const type = VALUE_TYPES[code];
    if (type === undefined) throw damaged(this.#path, 'its header holds an unknown kind of value');
    if (type === 'string') return this.#string();
    if (type === 'bool') return this.#number('uint8') !== 0;
    if (type !== 'array') return this.#number(type);
    const itemCode = this.#number('uint32');
    if (VALUE_TYPES[itemCode] === 'array') throw this.#unsupported('nested arrays');
    return Array.from({ length: this.#count() }, () => this.#value(itemCode));
  }

  #count(): number {
    const count = this.#number('uint64');
    if (count > MAX_ITEMS) throw damaged(this.#path, 'its header holds an impossible count');
    this.#require(this.#at + count);
    return count;
  }

  #string(): string {
    const start = this.#take(this.#number('uint64'));
    return this.#buffer.toString('utf8', start, this.#at);
  }

  #number(type: NumberType): number {
    const { bytes, read } = NUMBERS[type];
    return read(this.#buffer, this.#take(bytes));
  }

  #take(bytes: number): number {
    const start = this.#at;
    this.#at += bytes;
    this.#require(this.#at);
    if (this.#at > this.#buffer.length) throw new HeaderContinues();
    return start;
  }

  #require(end: number): void {
    if (end <= this.#fileBytes) return;
    const message = `The model file ${this.#path} is truncated: it ends too early, after ${this.#fileBytes} bytes.`;
    throw new CarrelError('model-truncated', `${message} Download it again.`);
  }

  #unsupported(what: string): CarrelError {
    return new CarrelError('model-unsupported', `The model file ${this.#path} uses ${what}, which Carrel cannot read.`);
  }
}

/** Names the files that people most often mistake for a model. */
function describeStart(buffer: Buffer): string {
  const start = buffer.toString('latin1', 0, 64);
  if (start === '') return ': it is empty';
  if (start.startsWith('version https://git-lfs')) return ': it is a Git LFS pointer to one';
  if (/^\s*<(!doctype|html)/i.test(start)) return ': it is a web page';
  if (start.startsWith('{"', 8)) return ': it holds safetensors. Give its Hugging Face repository id instead';
  return '';
}
