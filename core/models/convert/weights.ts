import { encodeFloats, type StorageType } from '../../gguf/encode.ts';
import { TENSOR_TYPES } from '../../gguf/format.ts';
import type { TensorSource } from '../../gguf/write.ts';
import type { StoredTensor } from './safetensors.ts';
import { unsupported } from './source.ts';

const CHUNK_VALUES = 1 << 20;

/** A checkpoint's tensors, under the names they have without the prefix that a task head adds. */
export class Weights {
  readonly #tensors = new Map<string, StoredTensor>();

  constructor(tensors: Iterable<[string, StoredTensor]>) {
    for (const [name, tensor] of tensors) {
      const plain = name
        .replace(/^(bert|transformer)\./, '')
        .replace(/\.gamma$/, '.weight')
        .replace(/\.beta$/, '.bias');
      this.#tensors.set(plain, tensor);
    }
  }

  has(name: string): boolean {
    return this.#tensors.has(name);
  }

  get(name: string, shape: number[]): StoredTensor {
    const tensor = this.#tensors.get(name);
    if (!tensor) throw unsupported(`it has no floating-point tensor ${name}`);
    if (String(tensor.shape) !== String(shape)) {
      throw unsupported(`its tensor ${name} is ${tensor.shape.join('×')}, and config.json implies ${shape.join('×')}`);
    }
    return tensor;
  }
}

/** A GGUF tensor that reads and encodes `tensor` a few rows at a time. */
export function store(name: string, tensor: StoredTensor, wanted: StorageType = 'F32'): TensorSource {
  const shape = tensor.shape.toReversed();
  const [row = 1] = shape;
  const type = row % TENSOR_TYPES[wanted].values === 0 ? wanted : 'F32';
  const total = shape.reduce((product, length) => product * length, 1);
  const step = Math.ceil(CHUNK_VALUES / row) * row;
  async function* data(): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < total; start += step) {
      yield encodeFloats(await tensor.read(start, Math.min(step, total - start)), type);
    }
  }
  return { name, type, shape, data };
}

export function transposed({ shape: [rows = 1, columns = 1], read }: StoredTensor): StoredTensor {
  return {
    shape: [columns, rows],
    async read(start, count) {
      const source = await read(0, rows * columns);
      const values = new Float32Array(count);
      for (let index = 0; index < count; index++) {
        const at = start + index;
        values[index] = source[(at % rows) * columns + Math.floor(at / rows)] as number;
      }
      return values;
    },
  };
}

export function scaled({ shape, read }: StoredTensor, factor: number): StoredTensor {
  return { shape, read: async (start, count) => (await read(start, count)).map((value) => value * factor) };
}
