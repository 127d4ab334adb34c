// How near a speed comes to what this machine can do at all.
import { layersOf, sumBytes } from '../core/engine/layers.ts';
import { runtime } from '../core/engine/llama/runtime.ts';
import type { ModelFile, TensorInfo } from '../core/gguf/inspect.ts';
import { type Row, round, sum } from './report.ts';

export interface Limits {
  row: Row;
  /** The least time of a pass: its 8-bit multiplications, or one reading of its weights. Attention counts for nothing. */
  floorMs(tokens: number, outputs?: number): number;
  /** Such as "78% of arithmetic". */
  shareOf(ms: number, tokens: number, outputs?: number): string;
}

export async function measureLimits(file: ModelFile): Promise<Limits> {
  const { addon, kernels, threads } = await runtime();
  const { multiplyAddsPerSecond, bytesPerSecond } = await addon.measureLimits();
  const named = (name: string): TensorInfo[] => file.tensors.filter((tensor) => tensor.name === name);
  const layers = layersOf(file).flatMap(({ dense }) => dense);
  const head = [...named('output.weight'), ...named('token_embd.weight')].slice(0, 1);
  const weightsIn = (tensors: TensorInfo[]): number => sum(tensors.map(({ shape }) => shape.reduce((a, b) => a * b)));

  const memoryMs = (1000 * sumBytes([...layers, ...head])) / bytesPerSecond;
  const floorMs = (tokens: number, outputs = tokens): number =>
    Math.max(memoryMs, (1000 * (tokens * weightsIn(layers) + outputs * weightsIn(head))) / multiplyAddsPerSecond);
  return {
    row: {
      model: file.name,
      kernels,
      threads,
      'multiply-adds, G/s': round(multiplyAddsPerSecond / 1e9),
      'memory, GB/s': round(bytesPerSecond / 1e9),
    },
    floorMs,
    shareOf(ms, tokens, outputs) {
      const floor = floorMs(tokens, outputs);
      return `${Math.round((100 * floor) / ms)}% of ${floor > memoryMs ? 'arithmetic' : 'memory'}`;
    },
  };
}
