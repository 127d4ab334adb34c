// A real model in K-quants, grown to any size with weights that are really read and multiplied, and that add exactly zero.
import { readFileSync } from 'node:fs';
import { TENSOR_TYPES, type TensorType } from '../../core/gguf/format.ts';
import type { ModelFile, TensorInfo } from '../../core/gguf/inspect.ts';
import type { GgufContent, TensorSource } from '../../core/gguf/write.ts';
import { typed } from './copies.ts';

/** The bytes of a block that scale all of its values. */
const SCALES: Partial<Record<TensorType, [number, number]>> = {
  Q4_K: [0, 4],
  Q5_K: [0, 4],
  Q6_K: [208, 210],
  Q8_0: [0, 2],
  Q5_0: [0, 2],
};
const WIDENED = /\.ffn_(gate|up|down)(_exps)?\.weight$/;

function silenced(data: Buffer, type: TensorType): Buffer {
  const [start, end] = SCALES[type] ?? [];
  if (start === undefined || end === undefined) throw new Error(`${type} cannot be padded.`);
  const copy = Buffer.from(data);
  for (let at = 0; at < copy.length; at += TENSOR_TYPES[type].bytes) copy.fill(0, at + start, at + end);
  return copy;
}

/**
 * Each layer follows copies of itself whose output matrices have zero scales, and every feed-forward network repeats
 * its neurons, with zero scales on the repeats' outputs. So the logits are the real model's, and so is the routing.
 */
export function padded(model: ModelFile, bytes: number, copies = 4): GgufContent {
  const key = (name: string): string => `${model.architecture}.${name}`;
  const layers = Number(model.metadata[key('block_count')]);
  const widened = model.tensors.filter(({ name }) => WIDENED.test(name));
  const repeats = Math.ceil(bytes / copies / widened.reduce((sum, tensor) => sum + tensor.bytes, 0));
  const file = readFileSync(model.path);

  function copy(tensor: TensorInfo, name: string, isReal = true): TensorSource {
    const { type, shape } = tensor;
    const real = file.subarray(tensor.offset, tensor.offset + tensor.bytes);
    const isOutput = /\.(attn_output|ffn_down)/.test(name);
    if (!WIDENED.test(name))
      return { name, type, shape, data: () => [isOutput && !isReal ? silenced(real, type) : real] };
    // An output's rows grow longer, and an input's matrix gains rows.
    const axis = isOutput ? 0 : 1;
    const unit = real.length / shape.slice(axis + 1).reduce((product, length) => product * length, 1);
    function* data(): Generator<Uint8Array> {
      const repeated = isOutput ? silenced(real, type) : real;
      const pieces: Buffer[] = [];
      for (let at = 0; at < real.length; at += unit) {
        const more = repeated.subarray(at, at + unit);
        pieces.push(isReal ? real.subarray(at, at + unit) : more, ...Array<Buffer>(repeats - 1).fill(more));
      }
      yield* isOutput ? [Buffer.concat(pieces)] : pieces;
    }
    return { name, type, shape: shape.with(axis, (shape[axis] ?? 0) * repeats), data };
  }

  const tensors = model.tensors.filter(({ name }) => !name.startsWith('blk.')).map((each) => copy(each, each.name));
  for (let layer = 0; layer < layers * copies; layer++) {
    const from = `blk.${Math.floor(layer / copies)}.`;
    const own = model.tensors.filter(({ name }) => name.startsWith(from));
    tensors.push(
      ...own.map((each) => copy(each, each.name.replace(from, `blk.${layer}.`), (layer + 1) % copies === 0)),
    );
  }
  const changes = {
    'general.name': `padded ${model.name}`,
    [key('block_count')]: layers * copies,
    [key('feed_forward_length')]: Number(model.metadata[key('feed_forward_length')]) * repeats,
  };
  return { metadata: typed({ ...model.metadata, ...changes }), tensors };
}
