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
  /** The last so many layers keep their experts with them, on the GPU. */
  expertLayersOnGpu?: number;
  /** Room for so many layers from disk. */
  ringLayers: number;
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
  /** As measured. Without it, a typical draft's. */
  draftQuality?: number;
}

const LEAST_NODE_LIMIT = 31;
const MOST_NODES = 511;

/** The largest tree that the caches have room for. A long quotation pays for far more nodes than the usual step. */
export function nodeLimit({ treeSize, adapts }: Arrangement): number {
  return adapts ? Math.min(MOST_NODES, Math.max(LEAST_NODE_LIMIT, 2 * treeSize + 1)) : treeSize;
}

/** The weights that go wherever the layer goes. */
export function movingParts(arrangement: Arrangement, index: number): Part[] {
  const { dense, experts } = arrangement.target.layers[index] as LayerShape;
  return cachesExperts(arrangement, index) ? dense : [...dense, ...experts];
}

export function cachesExperts(
  { target, expertCacheBytes, expertLayersOnGpu = 0 }: Arrangement,
  index: number,
): boolean {
  return expertCacheBytes !== undefined && index < target.layers.length - expertLayersOnGpu;
}

/** A copy of the target needs no weights of its own for a layer that a streamed target keeps in RAM. */
export function sharesLayer({ draftIsSelf, device, homes, expertCacheBytes }: Arrangement, index: number): boolean {
  const streams = expertCacheBytes !== undefined || homes.includes('disk');
  return draftIsSelf && device === 'cpu' && streams && homes[index] === 'ram';
}

/** The size of each layer that has this home. */
export function layerBytes(arrangement: Arrangement, home: Home): number[] {
  return arrangement.homes.flatMap((each, index) => (each === home ? sumBytes(movingParts(arrangement, index)) : []));
}

/** Of the experts that go through the cache. */
export function expertBytes(arrangement: Arrangement): number {
  return sum(
    arrangement.target.layers.map(({ experts }, index) => (cachesExperts(arrangement, index) ? sumBytes(experts) : 0)),
  );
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

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/**
 * Picks `count` of `length` places, spread out so that fetching one overlaps computing the others. A larger count
 * only adds to them, so a change of budget rewrites none of the side file.
 */
export function spread(length: number, count: number): boolean[] {
  const turns = Float64Array.from({ length }, (_, index) => ((index + 1) * GOLDEN_RATIO) % 1);
  const limit = turns.toSorted()[count] ?? 1;
  return Array.from(turns, (turn) => turn < limit);
}

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
