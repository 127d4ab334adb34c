// Models and machines described by round figures, for planning what cannot be measured here.

import { tensorBytes } from '../../gguf/format.ts';
import type { ModelFile, TensorInfo } from '../../gguf/inspect.ts';
import {
  ATTENTION_KIND,
  BATCH_SIZES,
  type Curves,
  curveKey,
  type Machine,
  type MatrixKind,
} from '../planning/machine.ts';
import { type ModelShape, shapeOf } from '../planning/shape.ts';

export interface Dimensions {
  name: string;
  layers: number;
  width: number;
  feedForward: number;
  /** Of one token's keys. */
  keyWidth: number;
  /** How many there are, and how many a token uses. */
  experts?: [number, number];
}

export const PUBLISHED = {
  llama70b: { name: 'Llama 3.3 70B', layers: 80, width: 8192, feedForward: 28672, keyWidth: 1024 },
  llama1b: { name: 'Llama 3.2 1B', layers: 16, width: 2048, feedForward: 8192, keyWidth: 512 },
} satisfies Record<string, Dimensions>;

const VOCABULARY = 128_256;
const HEAD_SIZE = 128;

/** In about the mix of Q4_K_M: the head, and half of the value and down matrices, have 6 bits. */
export function llamaShape({ name, layers, width, feedForward, keyWidth, experts }: Dimensions): ModelShape {
  const tensor = (label: string, shape: number[], finer = false): TensorInfo => {
    const type = finer ? 'Q6_K' : 'Q4_K';
    return { name: `${label}.weight`, type, shape, bytes: tensorBytes(type, shape), file: '', offset: 0 };
  };
  const [suffix, count] = experts ? ['_exps', [experts[0]]] : ['', []];
  const tensors = Array.from({ length: layers }, (_, index) => [
    tensor(`blk.${index}.attn_q`, [width, width]),
    tensor(`blk.${index}.attn_k`, [width, keyWidth]),
    tensor(`blk.${index}.attn_v`, [width, keyWidth], index % 2 === 0),
    tensor(`blk.${index}.attn_output`, [width, width]),
    tensor(`blk.${index}.ffn_gate${suffix}`, [width, feedForward, ...count]),
    tensor(`blk.${index}.ffn_up${suffix}`, [width, feedForward, ...count]),
    tensor(`blk.${index}.ffn_down${suffix}`, [feedForward, width, ...count], index % 2 === 0),
  ]).flat();
  tensors.push(tensor('token_embd', [width, VOCABULARY]), tensor('output', [width, VOCABULARY], true));
  const metadata = {
    'llama.block_count': layers,
    'llama.context_length': 131_072,
    'llama.embedding_length': width,
    'llama.feed_forward_length': feedForward,
    'llama.attention.head_count': width / HEAD_SIZE,
    'llama.attention.head_count_kv': keyWidth / HEAD_SIZE,
    'llama.expert_count': experts?.[0],
    'llama.expert_used_count': experts?.[1],
  };
  const file: ModelFile = { path: '', name, architecture: 'llama', bytes: 0, metadata, tensors };
  return shapeOf(file, ({ type }) => type === 'Q4_K');
}

/** What a processor sustains. */
export interface Rates {
  bytesPerSecond: number;
  operationsPerSecond: number;
}

export interface Assumptions {
  ramBytes: number;
  gpuBytes?: number;
  unified?: boolean;
  cpu?: Rates;
  gpu?: Rates;
  diskBytesPerSecond?: number;
  uploadBytesPerSecond?: number;
}

/** A product takes the longer of fetching its matrix and doing its arithmetic. */
export function assumedMachine(assumed: Assumptions): Machine {
  const { ramBytes, gpuBytes, unified = false, diskBytesPerSecond = 3e9, uploadBytesPerSecond = 22e9 } = assumed;
  const { cpu = { bytesPerSecond: 50e9, operationsPerSecond: 1e12 } } = assumed;
  const { gpu = { bytesPerSecond: 400e9, operationsPerSecond: 50e12 } } = assumed;
  const kinds = (['Q4_K', 'Q6_K'] as const).flatMap((type): MatrixKind[] => [
    { type, columns: 1024 },
    { type, columns: 4096 },
  ]);
  const curves: Curves = {};
  for (const kind of [ATTENTION_KIND, ...kinds]) {
    const operationsPerByte = (2 * 256) / tensorBytes(kind.type, [256]);
    const curve = (rates: Rates, slowness = 1): number[] =>
      BATCH_SIZES.map(
        (batch) =>
          1000 * Math.max(1 / rates.bytesPerSecond, (slowness * batch * operationsPerByte) / rates.operationsPerSecond),
      );
    curves[curveKey(kind, 'plain')] = curve(cpu, 2);
    curves[curveKey(kind, 'repacked')] = curve(cpu);
    curves[curveKey(kind, 'gpu')] = curve(gpu);
  }
  return {
    ramBytes,
    processBytes: 200e6,
    diskBytesPerSecond,
    curves,
    gpu: gpuBytes === undefined ? undefined : { name: 'GPU', bytes: gpuBytes, unified, uploadBytesPerSecond },
  };
}
