// How fast an arrangement will be, from the machine's measurements.
import { sumBytes } from '../layers.ts';
import {
  type Arrangement,
  cachesExperts,
  expertBytes,
  layerBytes,
  nodeLimit,
  sharesLayer,
  sum,
} from './arrangement.ts';
import { ATTENTION_KIND, type Kernel, msPerByte } from './machine.ts';
import type { LayerShape, ModelShape, Part } from './shape.ts';
import type { StepCosts, StepForecast } from './types.ts';

/**
 * Tokens per pass grow with the logarithm of the tree. A model's slope is a modest draft's: distilgpt2's for gpt2.
 * SpecExec's published runs reach about 1.15. Lookup depends on the text, so nothing is promised for it.
 */
export const DRAFT_QUALITY = { model: 0.85, self: 2 };
/** With the root, the larger of these fill the kernels' tiles of 4 and 16 tokens. */
export const TREE_SIZES = [0, 1, 2, 3, 5, 7, 11, 15, 23, 31, 47, 63, 127, 255, 511];
const TYPICAL_PROMPT = 500;
/** Starting a layer's nodes, and each value that passes through its norms and activations. */
const LAYER_MS = 0.03;
const CPU_MS_PER_VALUE = 1e-6;
/** Reading and computing share the memory bus and the cores, so this much of the shorter is not hidden by the longer. */
const INTERFERENCE = 0.25;

export function tokensPerPass({ treeSize, draft, draftIsSelf, draftQuality }: Arrangement): number {
  const quality = draftQuality ?? DRAFT_QUALITY[draftIsSelf ? 'self' : 'model'];
  return draft ? 1 + Math.min(0.9 * treeSize, quality * Math.log1p(treeSize)) : 1;
}

export function msPerToken(arrangement: Arrangement): number {
  return forecastStep(arrangement).stepMs / tokensPerPass(arrangement);
}

export function typicalPrompt({ contextSize }: Arrangement): number {
  return Math.min(TYPICAL_PROMPT, Math.floor(contextSize / 2));
}

interface Pass {
  tokens: number;
  /** Of the tokens, how many need logits. */
  outputs: number;
  inEncoder: boolean;
}

interface Load {
  computeMs: number;
  readMs: number;
  uploadMs: number;
  /** A few tokens' experts are known only when their layer has been reached, so reading them overlaps little. */
  expertReadMs: number;
}

/** The share of a layer's experts that this many tokens reach, if they route at random. */
function reached({ expertsUsed, expertCount }: ModelShape, tokens: number): number {
  return expertCount > 0 ? 1 - (1 - expertsUsed / expertCount) ** tokens : 0;
}

function computeMs(arrangement: Arrangement, model: ModelShape, { tokens, outputs, inEncoder }: Pass): number {
  const { machine, device, homes, repacked, target } = arrangement;
  const price = (parts: Part[], where: 'gpu' | 'resident' | 'streamed', batch: number): number =>
    sum(
      parts.map(({ kind, bytes, repackable }) => {
        const onCpu: Kernel = repackable && (where === 'resident' || repacked) ? 'repacked' : 'plain';
        return bytes * msPerByte(machine.curves, kind, where === 'gpu' ? 'gpu' : onCpu, batch);
      }),
    );
  const main = device === 'cpu' ? 'resident' : 'gpu';
  const layerCache =
    ((arrangement.cacheType === 'f32' ? 4 : 2) * model.cacheValues * typicalPrompt(arrangement)) / model.layers.length;

  const layerMs = (layer: LayerShape, index: number): number => {
    const byHome = { gpu: 'gpu', ram: 'resident', disk: 'streamed' } as const;
    const where = model !== target || device === 'gpu' ? main : byHome[homes[index] ?? 'ram'];
    const attention = { kind: ATTENTION_KIND, bytes: layerCache, repackable: false };
    const share = reached(model, tokens);
    const expertsAt = model === target && cachesExperts(arrangement, index) ? 'streamed' : where;
    const perExpert = (tokens * model.expertsUsed) / (share * model.expertCount);
    return (
      price(((sharesLayer(arrangement, index) && target.layers[index]) || layer).dense, where, tokens) +
      share * price(layer.experts, expertsAt, perExpert) +
      price([attention], where, tokens * model.queriesPerKey) +
      LAYER_MS +
      (where === 'gpu' ? 0 : tokens * (model.activationWidth + 4 * model.width) * CPU_MS_PER_VALUE)
    );
  };
  const layers = model.layers.map((layer, index) => (layer.isEncoder === inEncoder ? layerMs(layer, index) : 0));
  return sum(layers) + price([model.head], main, outputs);
}

function loadOf(arrangement: Arrangement, pass: Pass): Load {
  const { target, machine, device, expertCacheBytes = Number.POSITIVE_INFINITY } = arrangement;
  const msOf = (bytes: number, bytesPerSecond = Number.POSITIVE_INFINITY): number => (1000 * bytes) / bytesPerSecond;
  const all = target.layers.flatMap(({ dense }) => dense);
  const running = target.layers.flatMap(({ dense, isEncoder }) => (isEncoder === pass.inEncoder ? dense : []));
  const bytesAt = (home: 'disk' | 'ram'): number =>
    (sum(layerBytes(arrangement, home)) * sumBytes(running)) / (sumBytes(all) || 1);
  const uncachedExperts = Math.max(0, expertBytes(arrangement) - expertCacheBytes);
  return {
    computeMs: computeMs(arrangement, target, pass),
    readMs: msOf(bytesAt('disk'), machine.diskBytesPerSecond),
    uploadMs: device === 'gpu' ? msOf(bytesAt('disk') + bytesAt('ram'), machine.gpu?.uploadBytesPerSecond) : 0,
    expertReadMs: msOf(uncachedExperts * reached(target, pass.tokens), machine.diskBytesPerSecond),
  };
}

function overlapped({ device }: Arrangement, { computeMs, readMs, uploadMs }: Load): number {
  const lost = device === 'gpu' ? 0 : INTERFERENCE * Math.max(0, Math.min(computeMs, readMs));
  return Math.max(computeMs, readMs, uploadMs) + lost;
}

function draftPassMs(arrangement: Arrangement, tokens: number): number {
  const { draft } = arrangement;
  return draft ? computeMs(arrangement, draft, { tokens, outputs: tokens, inEncoder: false }) : 0;
}

export function forecastStep(arrangement: Arrangement): StepForecast {
  const { treeSize, machine, ringLayers } = arrangement;
  const load = loadOf(arrangement, { tokens: treeSize + 1, outputs: treeSize + 1, inEncoder: false });
  // The search goes about twice as deep as the target follows it, and expands most of its nodes.
  const draftPasses = Math.min(treeSize, 2 * (tokensPerPass(arrangement) - 1) + 1);
  const draftMs = treeSize > 0 ? draftPasses * draftPassMs(arrangement, treeSize / draftPasses) : 0;
  const readAheadMs =
    (1000 * ringLayers * Math.max(0, ...layerBytes(arrangement, 'disk'))) / machine.diskBytesPerSecond;
  const passMs = overlapped(arrangement, { ...load, readMs: load.readMs - Math.min(draftMs, readAheadMs) });
  return {
    draftMs,
    computeMs: load.computeMs,
    readMs: load.readMs + load.expertReadMs,
    uploadMs: load.uploadMs,
    stepMs: draftMs + passMs + load.expertReadMs,
  };
}

export function stepCosts(arrangement: Arrangement): StepCosts {
  const { draft, treeSize } = arrangement;
  const stepMs = (nodes: number, by?: ModelShape): number =>
    forecastStep({ ...arrangement, treeSize: nodes, draft: by }).stepMs;
  const usual = { ...arrangement, treeSize: Math.max(1, treeSize) };
  const tokens = typicalPrompt(arrangement);
  return {
    passes: TREE_SIZES.filter((nodes) => nodes <= nodeLimit(arrangement)).map((nodes) => ({
      nodes,
      ms: stepMs(nodes),
    })),
    usualTreeSize: treeSize,
    draftPassMs: draftPassMs(arrangement, 1),
    draftTokenMs: draft ? computeMs(arrangement, draft, promptPass(arrangement, tokens)) / tokens : 0,
    draftGain: draft ? tokensPerPass(usual) - stepMs(usual.treeSize, draft) / stepMs(0) : 0,
  };
}

const promptPass = ({ target }: Arrangement, tokens: number): Pass => ({
  tokens,
  outputs: 1,
  inEncoder: target.hasEncoder,
});

export function firstTokenMs(arrangement: Arrangement): number {
  const tokens = typicalPrompt(arrangement);
  const passes = Math.ceil(tokens / arrangement.promptBatch);
  const load = loadOf(arrangement, promptPass(arrangement, tokens / passes));
  // A prompt needs nearly all experts, so they are read ahead like any layer.
  return passes * overlapped(arrangement, { ...load, readMs: load.readMs + load.expertReadMs });
}

/** Whether a prompt batch is large enough for fetching the weights to cost little beside computing with them. */
export function hidesFetching(arrangement: Arrangement): boolean {
  const load = loadOf(arrangement, promptPass(arrangement, arrangement.promptBatch));
  return load.computeMs >= Math.max(load.readMs + load.expertReadMs, load.uploadMs);
}
