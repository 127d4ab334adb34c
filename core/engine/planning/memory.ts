// How much memory an arrangement takes, and where.
import { capacityFor, draftNodes } from '../capacity.ts';
import { sumBytes } from '../layers.ts';
import {
  type Arrangement,
  expertBytes,
  layerBytes,
  nodeLimit,
  sharesLayer,
  sum,
  usesFlashAttention,
} from './arrangement.ts';
import type { ModelShape } from './shape.ts';
import type { CacheType, Footprint, Home, Plan } from './types.ts';

/** The search models with their process. */
const ENCODER_BYTES = 400e6;
const BYTES_PER_CACHE_VALUE: Record<CacheType, number> = { f32: 4, f16: 2, q8_0: 34 / 32, q4_0: 18 / 32 };
/** A vocabulary entry in llama.cpp's tables and in the parsed header. */
const BYTES_PER_TOKEN = 700;
export const LEAST_RING_LAYERS = 2;

const footprint = (given: Partial<Footprint>): Footprint => ({ gpu: 0, ram: 0, disk: 0, ...given });

export function memoryOf(arrangement: Arrangement): Plan['memory'] {
  const { target, draft, device, homes, machine, expertCacheBytes, contextSize, ringLayers } = arrangement;
  const treeSize = nodeLimit(arrangement);
  const onGpu = device !== 'cpu';
  const largest = (home: Home): number => Math.max(0, ...layerBytes(arrangement, home));
  const fixed = fixedWeights(target, onGpu);
  const ring = footprint({
    ram: ringLayers * largest('disk'),
    gpu: device === 'gpu' ? ringLayers * largest('disk') + LEAST_RING_LAYERS * largest('ram') : 0,
  });

  const ofTarget = runningBytes(arrangement, target, contextSize, treeSize);
  const ofDraft =
    draft && runningBytes(arrangement, draft, Math.min(contextSize, draft.trainedContext), draftNodes(treeSize));
  const gpuShare = device === 'split' ? homes.filter((home) => home === 'gpu').length / homes.length : Number(onGpu);
  const cache = footprint({
    gpu: ofTarget.cache * gpuShare + (onGpu ? (ofDraft?.cache ?? 0) : 0),
    ram: ofTarget.cache * (1 - gpuShare) + (onGpu ? 0 : (ofDraft?.cache ?? 0)),
  });

  const activations = ofTarget.activations + (ofDraft?.activations ?? 0);
  const computesOnCpu = device !== 'gpu' || expertCacheBytes !== undefined;
  const running = (computesOnCpu ? activations : 0) + ofTarget.host + (ofDraft?.host ?? 0);
  // While loading, llama.cpp holds a second copy of the tensor that it is reading.
  const loading = Math.max(target.largestOtherBytes, target.head.bytes) - cache.ram - ring.ram;

  const draftFixed = draft && fixedWeights(draft, onGpu);
  const draftLayers = sum(
    draft?.layers.map(
      ({ dense, experts }, index) => sumBytes(experts) + (sharesLayer(arrangement, index) ? 0 : sumBytes(dense)),
    ) ?? [],
  );
  return {
    target: {
      gpu: fixed.gpu + sum(layerBytes(arrangement, 'gpu')),
      ram: fixed.ram + sum(layerBytes(arrangement, 'ram')),
      disk: sum(layerBytes(arrangement, 'disk')),
    },
    experts: footprint(
      expertCacheBytes === undefined
        ? {}
        : { ram: expertCacheBytes, disk: expertBytes(arrangement) - expertCacheBytes },
    ),
    ring,
    draft: footprint({
      gpu: (draftFixed?.gpu ?? 0) + (onGpu ? draftLayers : 0),
      ram: (draftFixed?.ram ?? 0) + (onGpu ? 0 : draftLayers),
    }),
    cache,
    working: footprint({ gpu: onGpu ? activations : 0, ram: machine.processBytes + Math.max(running, loading) }),
    encoders: footprint({ ram: ENCODER_BYTES }),
  };
}

/** Embeddings stay in RAM, and the head goes where the computing is. */
function fixedWeights({ head, headIsTied, otherBytes }: ModelShape, onGpu: boolean): { gpu: number; ram: number } {
  if (onGpu) return { gpu: head.bytes, ram: otherBytes };
  return { gpu: 0, ram: otherBytes + (headIsTied && !head.repackable ? 0 : head.bytes) };
}

function runningBytes(arrangement: Arrangement, model: ModelShape, contextSize: number, nodes: number) {
  const { cells, batchSize, outputs } = capacityFor(model, contextSize, nodes, arrangement.promptBatch);
  const logits = 4 * model.vocabulary * (model.hasEncoder ? batchSize : outputs);
  const scores = usesFlashAttention(arrangement) ? 0 : model.heads * (model.hasEncoder ? 3 : 1);
  return {
    cache: cells * model.cacheValues * BYTES_PER_CACHE_VALUE[arrangement.cacheType],
    activations: 4 * batchSize * (3.3 * model.activationWidth + 6 * model.width + (scores + 1) * cells) + logits,
    host: logits + model.vocabulary * BYTES_PER_TOKEN,
  };
}

/** Half of the RAM that is left over, and no more than two full caches. */
export function keptTextsOf(arrangement: Arrangement, memory: Plan['memory']): Plan['keptTexts'] {
  const { target, machine, cacheType, contextSize } = arrangement;
  if (target.hasEncoder || target.isRecurrent) return { tokens: 0, bytes: 0 };
  const spare = machine.ramBytes - total(memory, 'ram') - (machine.gpu?.unified ? total(memory, 'gpu') : 0);
  const bytesPerToken = target.cacheValues * BYTES_PER_CACHE_VALUE[cacheType];
  const tokens = Math.max(0, Math.min(2 * contextSize, Math.floor(spare / 2 / bytesPerToken)));
  return { tokens, bytes: tokens * bytesPerToken };
}

export function total(memory: Plan['memory'], home: Home): number {
  return sum(Object.values(memory).map((use) => use[home]));
}

/** What `memoryBytes` limits. */
export function weightsInRam({ target, experts, ring }: Plan['memory'], unified: boolean): number {
  return sum([target, experts, ring].map(({ ram, gpu }) => ram + (unified ? gpu : 0)));
}
