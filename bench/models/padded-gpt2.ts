// gpt2 grown to any size with weights that are really read and multiplied, and that add exactly zero.
import { readFileSync } from 'node:fs';
import { constant, RandomWeights } from '../../core/engine/testing/random-model.ts';
import { alignUp } from '../../core/gguf/format.ts';
import type { ModelFile, TensorInfo } from '../../core/gguf/inspect.ts';
import type { GgufContent, TensorSource } from '../../core/gguf/write.ts';
import { typed } from './copies.ts';

const WIDTH = 768;
const REAL = { layers: 12, feedForward: 3072 };
/** Far enough below zero for GELU to give exactly zero. */
const SILENCING_BIAS = -1000;

/**
 * Added layers are 4-bit, and their output matrices have zero scales. llama.cpp wants one feed-forward width for all
 * layers, so the real ones are widened too, in F32, with neurons that never fire. At its limit of 512 layers, that is
 * a seventh of the bytes.
 */
export function paddedGpt2(gpt2: ModelFile, bytes: number, layers = 512): GgufContent {
  const bytesPerNeuron = 2 * WIDTH * (4 * REAL.layers + (18 / 32) * (layers - REAL.layers));
  const feedForward = Math.max(REAL.feedForward, alignUp(bytes / bytesPerNeuron, 256));
  const added = feedForward - REAL.feedForward;
  const file = readFileSync(gpt2.path);
  const random = new RandomWeights();
  const noise = (count: number): Generator<Uint8Array> => random.draw(random.floatPool(0.01), 4 * count, 4);
  const dataOf = ({ offset, bytes: length }: TensorInfo): Buffer => file.subarray(offset, offset + length);

  function copy(tensor: TensorInfo, name: string): TensorSource {
    const real = dataOf(tensor);
    const widened = (shape: number[], data: TensorSource['data']): TensorSource => ({ name, type: 'F32', shape, data });
    if (name.endsWith('ffn_up.weight')) return widened([WIDTH, feedForward], () => [real, ...noise(WIDTH * added)]);
    if (name.endsWith('ffn_up.bias')) {
      return widened([feedForward], () => [real, new Uint8Array(new Float32Array(added).fill(SILENCING_BIAS).buffer)]);
    }
    if (!name.endsWith('ffn_down.weight')) return widened(tensor.shape, () => [real]);
    const row = 4 * REAL.feedForward;
    return widened([feedForward, WIDTH], function* () {
      for (let at = 0; at < real.length; at += row) yield Buffer.concat([real.subarray(at, at + row), ...noise(added)]);
    });
  }

  function padding(at: string): TensorSource[] {
    const linear = (name: string, inputs: number, outputs: number, size: number): TensorSource[] => [
      random.quantised(`${at}.${name}.weight`, [inputs, outputs], size),
      constant(`${at}.${name}.bias`, outputs, 0),
    ];
    return [
      ...['attn_norm', 'ffn_norm'].flatMap((norm) => [
        constant(`${at}.${norm}.weight`, WIDTH, 1),
        constant(`${at}.${norm}.bias`, WIDTH, 0),
      ]),
      ...linear('attn_qkv', WIDTH, 3 * WIDTH, 0.02),
      ...linear('attn_output', WIDTH, WIDTH, 0),
      ...linear('ffn_up', WIDTH, feedForward, 0.02),
      ...linear('ffn_down', feedForward, WIDTH, 0),
    ];
  }

  const realBefore = (layer: number): number => Math.floor((layer * REAL.layers) / layers);
  const tensors = gpt2.tensors
    .filter(({ name }) => !name.startsWith('blk.'))
    .map((tensor) => copy(tensor, tensor.name));
  for (let layer = 0; layer < layers; layer++) {
    const [from, to] = [`blk.${realBefore(layer)}`, `blk.${layer}`];
    const own = gpt2.tensors.filter(({ name }) => name.startsWith(`${from}.`));
    const isReal = realBefore(layer + 1) > realBefore(layer);
    tensors.push(...(isReal ? own.map((tensor) => copy(tensor, tensor.name.replace(from, to))) : padding(to)));
  }
  const changes = {
    'general.name': 'padded gpt2',
    'gpt2.block_count': layers,
    'gpt2.feed_forward_length': feedForward,
  };
  return { metadata: typed({ ...gpt2.metadata, ...changes }), tensors };
}
