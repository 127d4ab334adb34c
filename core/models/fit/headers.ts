// Stand-ins for the header of a file that has not been downloaded.
import { sumBytes } from '../../engine/layers.ts';
import { type TensorType, tensorBytes } from '../../gguf/format.ts';
import type { ModelFile, TensorInfo } from '../../gguf/inspect.ts';
import type { CatalogueEntry, CatalogueShape } from '../catalogue.ts';

type Matrix = [name: string, shape: number[]];

/** From the catalogue's figures. Norms and biases are left out: they are under a hundredth of any model. */
export function foreseenHeader({ title, quantization, quantizeTo }: CatalogueEntry, shape: CatalogueShape): ModelFile {
  const { family, layers, width, vocabulary, tied, experts } = shape;
  const tensor = ([name, sizes]: Matrix, isFine: boolean): TensorInfo => {
    const mixed = isFine ? 'Q6_K' : 'Q4_K';
    const type: TensorType = (quantization ?? quantizeTo) === 'Q4_K_M' ? mixed : family === 'gpt2' ? 'F32' : 'Q8_0';
    return { name: `${name}.weight`, type, shape: sizes, bytes: tensorBytes(type, sizes), file: '', offset: 0 };
  };
  const tensors = [tensor(['token_embd', [width, vocabulary]], tied)];
  if (!tied) tensors.push(tensor(['output', [width, vocabulary]], true));
  for (const stack of family === 't5' ? ['enc.', 'dec.'] : ['']) {
    for (let layer = 0; layer < layers; layer++) {
      for (const [name, sizes] of matricesOf(shape, stack === 'dec.')) {
        const isFine = /^(attn_v|ffn_down)/.test(name) && getsMoreBits(layer, layers);
        tensors.push(tensor([`${stack}blk.${layer}.${name}`, sizes], isFine));
      }
    }
  }
  const figures = {
    block_count: layers,
    context_length: shape.context,
    embedding_length: width,
    feed_forward_length: shape.feedForward,
    'attention.head_count': shape.heads,
    'attention.head_count_kv': shape.keyHeads,
    'attention.key_length': shape.headSize,
    expert_count: experts?.count,
    expert_used_count: experts?.used,
  };
  const metadata = Object.fromEntries(Object.entries(figures).map(([key, value]) => [`${family}.${key}`, value]));
  return { path: '', name: title, architecture: family, bytes: sumBytes(tensors), metadata, tensors };
}

function matricesOf(shape: CatalogueShape, attendsToEncoder: boolean): Matrix[] {
  const { family, width, feedForward, heads, keyHeads, headSize, experts } = shape;
  const attention = (prefix: string): Matrix[] => [
    [`${prefix}attn_q`, [width, heads * headSize]],
    [`${prefix}attn_k`, [width, keyHeads * headSize]],
    [`${prefix}attn_v`, [width, keyHeads * headSize]],
    [`${prefix}attn_output`, [heads * headSize, width]],
  ];
  const forward = (name: string, sizes: number[]): Matrix =>
    experts ? [`${name}_exps`, [...sizes, experts.count]] : [name, sizes];
  return [
    ...attention(''),
    ...(attendsToEncoder ? attention('cross_') : []),
    ...(family === 'gpt2' ? [] : [forward('ffn_gate', [width, feedForward])]),
    forward('ffn_up', [width, feedForward]),
    forward('ffn_down', [feedForward, width]),
  ];
}

/** Q4_K_M spends six bits on the first and last eighth of the layers, and on every third between them. */
function getsMoreBits(layer: number, layers: number): boolean {
  const eighth = Math.floor(layers / 8);
  return layer < eighth || layer >= Math.floor((7 * layers) / 8) || (layer - eighth) % 3 === 2;
}

/** Another quantisation of the same model, taken to cost as much for each byte. The vocabulary is dropped. */
export function scaledHeader(header: ModelFile, bytes: number): ModelFile {
  const tensors = header.tensors.map((tensor) => ({ ...tensor, bytes: (tensor.bytes * bytes) / header.bytes }));
  const metadata = Object.fromEntries(Object.entries(header.metadata).filter(([key]) => !key.startsWith('tokenizer.')));
  return { ...header, bytes, tensors, metadata };
}
