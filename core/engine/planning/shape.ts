import type { ModelFile, TensorInfo } from '../../gguf/inspect.ts';
import { layersOf, sumBytes } from '../layers.ts';
import type { MatrixKind } from './machine.ts';

export interface Part {
  kind: MatrixKind;
  bytes: number;
  repackable: boolean;
}

export interface LayerShape {
  name: string;
  isEncoder: boolean;
  dense: Part[];
  experts: Part[];
}

/** What planning needs of a GGUF header. */
export interface ModelShape {
  name: string;
  layers: LayerShape[];
  head: Part;
  /** The head is the embedding table, which is held twice only if the two are in different places or layouts. */
  headIsTied: boolean;
  /** Embeddings, norms and biases, which never stream. */
  otherBytes: number;
  largestOtherBytes: number;
  vocabulary: number;
  width: number;
  /** The widest activation of one token. */
  activationWidth: number;
  heads: number;
  headSize: number;
  /** Keys and values of one token, over all layers. */
  cacheValues: number;
  /** Query heads for each key head. */
  queriesPerKey: number;
  trainedContext: number;
  expertCount: number;
  expertsUsed: number;
  hasEncoder: boolean;
  /** Its state cannot be wound back, so a rejected branch cannot be dropped. */
  isRecurrent: boolean;
}

export function shapeOf(file: ModelFile, canRepack: (tensor: TensorInfo) => boolean): ModelShape {
  /** Some architectures give one value for each layer. */
  const values = (key: string): number[] => [file.metadata[`${file.architecture}.${key}`] ?? 0].flat().map(Number);
  const number = (key: string): number => Math.max(0, ...values(key));
  const partOf = (tensor: TensorInfo): Part => ({
    kind: { type: tensor.type, columns: (tensor.shape[0] ?? 0) < 2048 ? 1024 : 4096 },
    bytes: tensor.bytes,
    repackable: canRepack(tensor),
  });
  const named = (name: string): TensorInfo | undefined => file.tensors.find((tensor) => tensor.name === name);

  const layers = layersOf(file);
  const output = named('output.weight');
  const head = output ?? named('token_embd.weight') ?? (file.tensors[0] as TensorInfo);
  const placed = new Set([output, ...layers.flatMap(({ dense, experts }) => [...dense, ...experts])]);
  const others = file.tensors.filter((tensor) => !placed.has(tensor));

  const width = number('embedding_length');
  const heads = number('attention.head_count') || 1;
  const keyHeads = values('attention.head_count_kv');
  const meanKeyHeads = keyHeads.reduce((sum, count) => sum + count, 0) / keyHeads.length || heads;
  const headSize = number('attention.key_length') || width / heads;
  const valueSize = number('attention.value_length') || headSize;
  const expertsUsed = number('expert_used_count');
  const expertWidth = number('expert_feed_forward_length') || number('feed_forward_length');
  return {
    name: file.name,
    layers: layers.map(({ name, isEncoder, dense, experts }) => ({
      name,
      isEncoder,
      dense: dense.map(partOf),
      experts: experts.map(partOf),
    })),
    head: partOf(head),
    headIsTied: !output,
    otherBytes: sumBytes(others),
    largestOtherBytes: Math.max(0, ...others.map(({ bytes }) => bytes)),
    vocabulary: head.shape[1] ?? 0,
    width,
    activationWidth: Math.max(number('feed_forward_length'), expertsUsed * Math.max(expertWidth, width)),
    heads,
    headSize,
    cacheValues: number('block_count') * meanKeyHeads * (headSize + valueSize),
    queriesPerKey: heads / meanKeyHeads,
    trainedContext: number('context_length') || 4096,
    expertCount: number('expert_count'),
    expertsUsed,
    hasEncoder: layers.some(({ isEncoder }) => isEncoder),
    isRecurrent: file.tensors.some(({ name }) => /\.(ssm_|time_mix_|shortconv)/.test(name)),
  };
}

export function allParts({ layers, head }: ModelShape): Part[] {
  return [head, ...layers.flatMap(({ dense, experts }) => [...dense, ...experts])];
}
