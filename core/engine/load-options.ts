// Turns a plan's placement into what the addon loads.
import { TENSOR_TYPES } from '../gguf/format.ts';
import type { ModelFile, TensorInfo } from '../gguf/inspect.ts';
import type { NativeLayer, WeightSource } from './addon.ts';
import type { Conversions } from './conversions.ts';
import { layersOf } from './layers.ts';
import type { LoadOptions } from './llama/model.ts';
import { LEAST_RING_LAYERS } from './planning/memory.ts';
import type { Home, Plan } from './types.ts';

type Placement = Pick<Plan, 'device' | 'expertCacheBytes' | 'expertLayersOnGpu'> & {
  layers: { home: Home }[];
  ringLayers?: number;
};

/** The weights that move together, of each layer that has this home. */
function groupsAt(file: ModelFile, { layers, expertCacheBytes }: Placement, home: Home): TensorInfo[][] {
  return layersOf(file)
    .filter((_, index) => layers[index]?.home === home)
    .map(({ dense, experts }) => (expertCacheBytes === undefined ? [...dense, ...experts] : dense));
}

function cachedExperts(
  file: ModelFile,
  { layers, expertCacheBytes, expertLayersOnGpu = 0 }: Placement,
): TensorInfo[][] {
  const cached = expertCacheBytes === undefined ? 0 : layers.length - expertLayersOnGpu;
  return layersOf(file)
    .slice(0, cached)
    .map(({ experts }) => experts);
}

const streams = ({ layers, expertCacheBytes }: Placement): boolean =>
  Boolean(expertCacheBytes) || layers.some(({ home }) => home === 'disk');

/** The weights that a copy of the target takes from the target itself. */
export function sharedWithCopy(file: ModelFile, chosen: Placement): TensorInfo[] {
  if (chosen.device !== 'cpu' || !streams(chosen)) return [];
  return layersOf(file).flatMap(({ dense }, index) => (chosen.layers[index]?.home === 'ram' ? dense : []));
}

export function streamedToCpu(file: ModelFile, chosen: Placement): TensorInfo[][] {
  return [...(chosen.device === 'gpu' ? [] : groupsAt(file, chosen, 'disk')), ...cachedExperts(file, chosen)];
}

const ALL_LAYERS = 9999;

export function loadOptions(
  file: ModelFile,
  chosen: Placement,
  repacked = new Map<string, WeightSource>(),
): LoadOptions {
  const { device, layers, expertCacheBytes = 0, ringLayers = LEAST_RING_LAYERS } = chosen;
  const native = (groups: TensorInfo[][]): NativeLayer[] =>
    groups
      .filter((group) => group.length > 0)
      .map((group) => ({
        weights: group.map((tensor) => repacked.get(tensor.name) ?? { ...tensor, repacked: false }),
        isEncoder: group.some(({ name }) => name.startsWith('enc.')),
      }));
  const gpuLayers = { cpu: 0, gpu: ALL_LAYERS, split: layers.filter(({ home }) => home === 'gpu').length + 1 };
  return {
    gpuLayers: gpuLayers[device],
    streaming: {
      resident: streams(chosen) && device !== 'gpu' ? native(groupsAt(file, chosen, 'ram')) : [],
      fromDisk: native(groupsAt(file, chosen, 'disk')),
      fromRam: device === 'gpu' ? native(groupsAt(file, chosen, 'ram')) : [],
      experts: native(cachedExperts(file, chosen)),
      toGpu: device === 'gpu',
      expertCacheBytes,
      ringLayers,
    },
  };
}

export function draftLoadOptions(
  conversions: Conversions,
  device: Plan['device'],
  shared: TensorInfo[] = [],
): LoadOptions {
  const own = [...conversions].filter(([tensor]) => !shared.includes(tensor));
  const borrowed =
    shared.length > 0 ? [{ weights: shared.map((tensor) => ({ ...tensor, repacked: false })), isEncoder: false }] : [];
  const converted = [...Map.groupBy(own, ([, type]) => type)].map(([type, tensors]) => ({
    type: TENSOR_TYPES[type].code,
    weights: tensors.map(([tensor]) => ({ ...tensor, repacked: false })),
    isEncoder: false,
  }));
  return { gpuLayers: device === 'cpu' ? 0 : ALL_LAYERS, streaming: { converted, borrowed, toGpu: device !== 'cpu' } };
}
