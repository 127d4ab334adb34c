import { sumBytes } from '../layers.ts';
import type { Machine } from './machine.ts';
import type { LayerShape, ModelShape, Part } from './shape.ts';
import type { CacheType, Device, Home } from './types.ts';

/** One way to run a model, whose memory and speed can be worked out. */
export interface Arrangement {
  target: ModelShape;
  draft?: ModelShape;
  machine: Machine;
  device: Device;
  /** One for each of the target's layers. */
  homes: Home[];
  /** Given when experts are read on demand. Otherwise they live with their layer. */
  expertCacheBytes?: number;
  /** What streams comes from the side file. */
  repacked: boolean;
  contextSize: number;
  cacheType: CacheType;
  promptBatch: number;
  /** Of the usual tree. */
  treeSize: number;
  /** Trees are sized step by step, and may be larger than usual. */
  adapts: boolean;
  draftIsSelf: boolean;
}

const LEAST_NODE_LIMIT = 31;
const MOST_NODES = 511;

/** The largest tree that the caches have room for. A long quotation pays for far more nodes than the usual step. */
export function nodeLimit({ treeSize, adapts }: Arrangement): number {
  return adapts ? Math.min(MOST_NODES, Math.max(LEAST_NODE_LIMIT, 2 * treeSize + 1)) : treeSize;
}

/** The weights that go wherever the layer goes. */
export function movingParts({ expertCacheBytes }: Arrangement, { dense, experts }: LayerShape): Part[] {
  return expertCacheBytes === undefined ? [...dense, ...experts] : dense;
}

/** The size of each layer that has this home. */
export function layerBytes(arrangement: Arrangement, home: Home): number[] {
  const layers = arrangement.target.layers.filter((_, index) => arrangement.homes[index] === home);
  return layers.map((layer) => sumBytes(movingParts(arrangement, layer)));
}

export function expertBytes({ layers }: ModelShape): number {
  return sumBytes(layers.flatMap(({ experts }) => experts));
}

const MAX_SCORE_BYTES = 600e6;

/**
 * Our kernels have it for a 16-bit cache. llama.cpp's own is slow for trees on a CPU, and serves only where the scores
 * would take too much memory, or the cache is quantised. T5's position bias rules it out.
 */
export function usesFlashAttention(arrangement: Arrangement): boolean {
  const { target, machine, device, cacheType, promptBatch, contextSize } = arrangement;
  const isOurs = machine.hasOwnKernels && cacheType === 'f16' && target.headSize % 16 === 0 && target.headSize <= 256;
  const scoreBytes = 4 * target.heads * promptBatch * contextSize;
  return (
    !target.hasEncoder && (isOurs || device !== 'cpu' || cacheType.startsWith('q') || scoreBytes > MAX_SCORE_BYTES)
  );
}

/** Picks `count` of `length` places, as evenly as can be, so that fetching one overlaps computing the others. */
export function spread(length: number, count: number): boolean[] {
  const before = (index: number): number => Math.floor((index * count) / length);
  return Array.from({ length }, (_, index) => before(index + 1) > before(index));
}

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
