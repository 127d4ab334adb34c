// Chooses how to run a model on a machine. A pure function: every measurement comes in as an argument.
import { CarrelError } from '../../base/errors.ts';
import { formatSize } from '../../base/size.ts';
import { sumBytes } from '../layers.ts';
import { type Arrangement, movingParts, nodeLimit, usesFlashAttention } from './arrangement.ts';
import {
  firstTokenMs,
  forecastStep,
  hidesFetching,
  msPerToken,
  stepCosts,
  TREE_SIZES,
  tokensPerPass,
  typicalPrompt,
} from './forecast.ts';
import type { Machine } from './machine.ts';
import { keptTextsOf, LEAST_RING_LAYERS, memoryOf, total, weightsInRam } from './memory.ts';
import { place, type Unplaced } from './place.ts';
import type { ModelShape } from './shape.ts';
import type { Device, Plan, Wishes } from './types.ts';

export interface PlanRequest {
  target: ModelShape;
  draft?: ModelShape;
  draftIsSelf?: boolean;
  /** As measured for this pair. */
  draftQuality?: number;
  /** The draft is left out, with no note, unless the plan is faster for it. */
  draftIfFaster?: boolean;
  /** Trees are drafted with or without a draft model. */
  lookup?: boolean;
  machine: Machine;
  wishes: Wishes;
  /** What streams comes from the side file. */
  repacked: boolean;
  /** A loaded plan, whose weights stay where they are. Nothing is given up to make room beside them. */
  held?: Plan;
}

const DEFAULT_CONTEXT = 4096;
const LEAST_CONTEXT = 512;
const PROMPT_BATCH = { least: 64, usual: 512, most: 4096 };
const RING_WITH_DRAFT = 3;
const TYPICAL_REPLY = 200;
/** What lookup alone gains, at no cost in memory, on answers and summaries of a chat model in RAM. */
const WORTHWHILE_GAIN = 1.4;

type Settings = Omit<Unplaced, 'device' | 'treeSize'> & { lookup: boolean };

export function plan(request: PlanRequest): Plan {
  if (!request.draftIfFaster || !request.draft) return planAsAsked(request);
  const without = planAsAsked({ ...request, draft: undefined });
  // A second copy of a model that already fits in memory is only made when asked for.
  if (request.draftIsSelf && !without.diskBytesPerSecond) return without;
  const asked = planAsAsked(request);
  if (request.wishes.treeSize && !request.draftIsSelf) return asked;
  return WORTHWHILE_GAIN * replyMs(asked) < replyMs(without) ? asked : without;
}

/** A draft has to read the prompt too before it can help. */
function replyMs({ expectedTokensPerSecond, costs, typicalPromptTokens }: Plan): number {
  return (1000 * TYPICAL_REPLY) / expectedTokensPerSecond + costs.draftTokenMs * typicalPromptTokens;
}

function planAsAsked(request: PlanRequest): Plan {
  const { wishes, held } = request;
  const notes: string[] = [];
  const wanted = settle(request, notes);
  let settings: Settings | undefined = wanted;
  for (; settings; settings = held ? undefined : concede(settings, wishes)) {
    const best = fastest(candidates(settings, held ? { ...wishes, device: held.device } : wishes));
    if (!best) continue;
    if (best.contextSize < wanted.contextSize) {
      notes.push(`The context is ${best.contextSize} tokens, because ${wanted.contextSize} do not fit in memory.`);
    }
    if (wanted.draft && !best.draft)
      notes.push(`No draft is used, because ${wanted.draft.name} does not fit in memory.`);
    return describe(withPromptBatch(best, wishes), wishes, notes);
  }
  if (wishes.device && wishes.device !== 'cpu' && !held) {
    const onCpu = planAsAsked({ ...request, wishes: { ...wishes, device: 'cpu' } });
    return { ...onCpu, notes: ['The CPU is used, because the GPU has too little free memory.', ...onCpu.notes] };
  }
  const free = formatSize(Math.max(0, request.machine.ramBytes));
  const advice = wishes.contextSize ? 'Choose a smaller context, or close other programs.' : 'Close other programs.';
  throw new CarrelError(
    'out-of-memory',
    `${request.target.name} does not fit in the ${free} of RAM that is free, even streamed. ${advice}`,
  );
}

/** What was asked for, as far as these models allow it. */
function settle(request: PlanRequest, notes: string[]): Settings {
  const { target, draft, lookup = false, machine, wishes, repacked } = request;
  const recurrent = (draft || lookup) && [target, draft].find((model) => model?.isRecurrent);
  if (recurrent) {
    notes.push(
      `No draft is used, because ${recurrent.name} has recurrent layers, which cannot drop a rejected branch.`,
    );
  }
  const contextSize = Math.min(wishes.contextSize ?? DEFAULT_CONTEXT, target.trainedContext);
  if (contextSize < (wishes.contextSize ?? 0))
    notes.push(`${target.name} has a context of ${contextSize} tokens at most.`);
  // A 16-bit cache would be a 32-bit model's largest rounding, and would differ between batch sizes.
  const usual = target.head.kind.type === 'F32' ? 'f32' : 'f16';
  let { cacheType = usual } = wishes;
  if (
    cacheType.startsWith('q') &&
    [target, draft].some((model) => model && (model.hasEncoder || model.headSize % 32 !== 0))
  ) {
    notes.push('The cache is not quantised, because this model’s attention does not allow it.');
    cacheType = usual;
  }
  const { gpu } = machine;
  return {
    target,
    draft: recurrent || wishes.treeSize === 0 ? undefined : draft,
    machine: { ...machine, gpu: gpu && { ...gpu, bytes: Math.min(gpu.bytes, wishes.gpuMemoryBytes ?? gpu.bytes) } },
    draftIsSelf: request.draftIsSelf ?? false,
    draftQuality: request.draftQuality,
    ringLayers: LEAST_RING_LAYERS,
    adapts: wishes.treeSize === undefined && (lookup || draft !== undefined) && !target.isRecurrent,
    lookup: lookup && !target.isRecurrent,
    repacked,
    held: request.held,
    contextSize,
    cacheType,
    promptBatch: wishes.promptBatch ?? PROMPT_BATCH.usual,
  };
}

/** The next thing to give up when nothing fits. A size that the user chose is never one. */
function concede(settings: Settings, wishes: Wishes): Settings | undefined {
  const { promptBatch, contextSize, draft } = settings;
  if (!wishes.promptBatch && promptBatch > PROMPT_BATCH.least) return { ...settings, promptBatch: promptBatch / 2 };
  if (draft) return { ...settings, draft: undefined, adapts: settings.adapts && settings.lookup };
  if (wishes.contextSize || contextSize <= LEAST_CONTEXT) return undefined;
  return { ...settings, contextSize: Math.max(LEAST_CONTEXT, Math.floor(contextSize / 2)) };
}

function candidates(settings: Settings, wishes: Wishes): Arrangement[] {
  const { target, draft, lookup, machine } = settings;
  const possible: Device[] = !machine.gpu ? ['cpu'] : target.hasEncoder ? ['cpu', 'gpu'] : ['cpu', 'gpu', 'split'];
  const devices = possible.includes(wishes.device as Device) ? [wishes.device as Device] : possible;
  const treeSizes = wishes.treeSize && (draft || lookup) ? [wishes.treeSize] : draft ? TREE_SIZES : [0];
  return devices.flatMap((device) =>
    treeSizes.flatMap((treeSize) => {
      const placed = place({ ...settings, device, treeSize }, wishes.memoryBytes);
      return placed ? withLargerRing(placed, wishes) : [];
    }),
  );
}

/** It keeps the disk at work while the draft is. Any further layer saves more by staying in RAM than by being read early. */
function withLargerRing(arrangement: Arrangement, { memoryBytes = Infinity }: Wishes): Arrangement {
  const { draft, treeSize, homes, machine } = arrangement;
  const isUseful = draft && treeSize > 0 && homes.filter((home) => home === 'disk').length > RING_WITH_DRAFT;
  const larger = isUseful && place({ ...arrangement, ringLayers: RING_WITH_DRAFT }, memoryBytes);
  return larger && weightsInRam(memoryOf(larger), machine.gpu?.unified ?? false) <= memoryBytes ? larger : arrangement;
}

function fastest(arrangements: Arrangement[]): Arrangement | undefined {
  const timed = arrangements.map((each) => ({ each, ms: firstTokenMs(each) + TYPICAL_REPLY * msPerToken(each) }));
  return timed.sort((a, b) => a.ms - b.ms)[0]?.each;
}

/** A larger batch takes memory from the weights, so it grows only while a prompt would wait for them. */
function withPromptBatch(arrangement: Arrangement, wishes: Wishes): Arrangement {
  const promptBatch = 2 * arrangement.promptBatch;
  const allowed = !wishes.promptBatch && promptBatch <= Math.min(PROMPT_BATCH.most, arrangement.contextSize);
  const larger = allowed && !hidesFetching(arrangement) && place({ ...arrangement, promptBatch }, wishes.memoryBytes);
  return larger ? withPromptBatch(larger, wishes) : arrangement;
}

function describe(arrangement: Arrangement, wishes: Wishes, notes: string[]): Plan {
  const { target, draft, machine, device, homes } = arrangement;
  const unified = machine.gpu?.unified ?? false;
  const memory = memoryOf(arrangement);
  const weightsWith = (limit?: number): number =>
    weightsInRam(
      memoryOf(place({ ...arrangement, held: undefined, ringLayers: LEAST_RING_LAYERS }, limit) ?? arrangement),
      unified,
    );
  const weightsRam = { bytes: weightsInRam(memory, unified), min: weightsWith(0), max: weightsWith() };
  const streams = total(memory, 'disk') > 0;
  const { memoryBytes = weightsRam.bytes } = wishes;
  if (memoryBytes < weightsRam.bytes) {
    notes.push(
      `The weights take ${formatSize(weightsRam.bytes)} of RAM, not ${formatSize(memoryBytes)}: no more of them can stream.`,
    );
  } else if (streams && memoryBytes > machine.ramBytes) {
    notes.push(
      `The weights get ${formatSize(weightsRam.bytes)} of RAM, not ${formatSize(memoryBytes)}: more would make the machine swap.`,
    );
  }
  return {
    model: target.name,
    draft: draft?.name,
    draftIsSelf: draft && arrangement.draftIsSelf,
    device,
    gpuName: machine.gpu?.name,
    layers: target.layers.map((layer, index) => ({
      name: layer.name,
      bytes: sumBytes(movingParts(arrangement, index)),
      home: homes[index] ?? 'ram',
    })),
    expertCacheBytes: arrangement.expertCacheBytes,
    expertLayersOnGpu: arrangement.expertLayersOnGpu,
    ringLayers: arrangement.ringLayers,
    memory,
    keptTexts: keptTextsOf(arrangement, memory),
    peakRamBytes: total(memory, 'ram') - memory.encoders.ram + (unified ? total(memory, 'gpu') : 0),
    available: { ram: machine.ramBytes, gpu: machine.gpu?.bytes ?? 0 },
    weightsRam,
    contextSize: arrangement.contextSize,
    cacheType: arrangement.cacheType,
    flashAttention: usesFlashAttention(arrangement),
    promptBatch: arrangement.promptBatch,
    treeSize: nodeLimit(arrangement),
    costs: stepCosts(arrangement),
    diskBytesPerSecond: streams ? machine.diskBytesPerSecond : undefined,
    step: forecastStep(arrangement),
    expectedTokensPerPass: tokensPerPass(arrangement),
    expectedTokensPerSecond: 1000 / msPerToken(arrangement),
    expectedFirstTokenMs: firstTokenMs(arrangement),
    typicalPromptTokens: typicalPrompt(arrangement),
    notes,
  };
}
