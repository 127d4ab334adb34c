import type { ModelFile, TensorInfo } from '../gguf/inspect.ts';

export interface Layer {
  /** Such as `blk.3`, or `enc.blk.3` in an encoder. */
  name: string;
  isEncoder: boolean;
  /** The weights that can stream, in about the order in which a pass uses them. */
  dense: TensorInfo[];
  /** Each holds one matrix for every expert. */
  experts: TensorInfo[];
}

/** Norms and biases stay in RAM: each would cost a read and a pause for next to no memory. */
const MIN_STREAMED_BYTES = 32 * 1024;
const USE_ORDER = ['attn_q', 'attn_v', 'attn_k', 'attn_', 'cross_', 'ffn_gate', 'ffn_up', 'ffn_down'];

export const sumBytes = (items: { bytes: number }[]): number => items.reduce((sum, { bytes }) => sum + bytes, 0);

function useOrder({ name }: TensorInfo): number {
  return USE_ORDER.findIndex((part) => name.includes(`.${part}`));
}

/** The model's layers in the order in which they run. */
export function layersOf(file: ModelFile): Layer[] {
  const layerName = ({ name }: TensorInfo): string => /^((?:enc\.|dec\.)?blk\.\d+)\./.exec(name)?.[1] ?? '';
  const streamable = file.tensors.filter(
    (tensor) => layerName(tensor) && tensor.shape.length > 1 && tensor.bytes >= MIN_STREAMED_BYTES,
  );
  const position = (name: string): number => Number(/\d+/.exec(name)) + (name.startsWith('enc.') ? 0 : 1e6);
  return [...Map.groupBy(streamable, layerName)]
    .sort(([a], [b]) => position(a) - position(b))
    .map(([name, tensors]) => {
      const ordered = tensors.toSorted((a, b) => useOrder(a) - useOrder(b));
      const experts = ordered.filter((tensor) => tensor.name.endsWith('_exps.weight') && tensor.shape.length === 3);
      return {
        name,
        isEncoder: name.startsWith('enc.'),
        dense: ordered.filter((each) => !experts.includes(each)),
        experts,
      };
    });
}

/** Matches exactly these weights. llama.cpp compiles it anew for each tensor, so it is kept short. */
export function namePattern(names: string[]): string {
  const byShape = Map.groupBy(names, (name) => name.replace(/\d+/, '#'));
  const alternatives = [...byShape].map(([shape, group]) =>
    shape.replace(/[^\w#]/g, '\\$&').replace('#', `(?:${group.map((name) => /\d+/.exec(name)).join('|')})`),
  );
  return `^(?:${alternatives.join('|')})$`;
}
