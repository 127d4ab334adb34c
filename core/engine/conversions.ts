// What a draft looks like in memory, where it is not held as its file has it.
import { tensorBytes } from '../gguf/format.ts';
import type { ModelFile, TensorInfo } from '../gguf/inspect.ts';
import { layersOf, sumBytes } from './layers.ts';

/** Each tensor that is converted while it loads, with the type that it gets. */
export type Conversions = Map<TensorInfo, TensorInfo['type']>;

const BLOCK = 32;

const tablesOf = (file: ModelFile): TensorInfo[] =>
  file.tensors.filter(({ name }) => name === 'token_embd.weight' || name === 'output.weight');
const matricesOf = (file: ModelFile): TensorInfo[] =>
  layersOf(file).flatMap(({ dense, experts }) => [...dense, ...experts]);

/** A 32-bit model drafts as well in half the precision. */
export function halved(file: ModelFile): Conversions {
  const tensors = [...tablesOf(file), ...matricesOf(file)];
  return new Map(tensors.every(({ type }) => type === 'F32') ? tensors.map((tensor) => [tensor, 'F16']) : []);
}

/** The target as its own draft: 4 bits for its layers, and 8 for the tables, whose errors reach the logits directly. */
export function lowBit(file: ModelFile, withTables: boolean): Conversions {
  const to = (type: TensorInfo['type'], tensors: TensorInfo[]): [TensorInfo, TensorInfo['type']][] =>
    tensors
      .filter(({ shape, bytes }) => (shape[0] ?? 1) % BLOCK === 0 && tensorBytes(type, shape) < bytes)
      .map((tensor) => [tensor, type]);
  return new Map([...to('Q4_0', matricesOf(file)), ...to('Q8_0', withTables ? tablesOf(file) : [])]);
}

export function converted(file: ModelFile, conversions: Conversions): ModelFile {
  const tensors = file.tensors.map((tensor) => {
    const type = conversions.get(tensor);
    return type ? { ...tensor, type, bytes: tensorBytes(type, tensor.shape) } : tensor;
  });
  return { ...file, tensors, bytes: sumBytes(tensors) };
}
