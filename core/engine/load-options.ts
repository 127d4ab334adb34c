// Turns a plan's placement into what the addon loads.
import { TENSOR_TYPES } from '../gguf/format.ts';
import type { ModelFile, TensorInfo } from '../gguf/inspect.ts';
import type { NativeLayer, WeightSource } from './addon.ts';
import type { Conversions } from './conversions.ts';
import { layersOf } from './layers.ts';
import type { LoadOptions } from './llama/model.ts';
import type { Home, Plan } from './types.ts';

type Placement = Pick<Plan, 'device' | 'expertCacheBytes'> & { layers: { home: Home }[] };

/** The weights that move together, of each layer that has this home. */
function groupsAt(file: ModelFile, { layers, expertCacheBytes }: Placement, home: Home): TensorInfo[][] {
  return layersOf(file)
    .filter((_, index) => layers[index]?.home === home)
    .map(({ dense, experts }) => (expertCacheBytes === undefined ? [...dense, ...experts] : dense));
}

function cachedExperts(file: ModelFile, { expertCacheBytes }: Placement): TensorInfo[][] {
  return expertCacheBytes === undefined ? [] : layersOf(file).map(({ experts }) => experts);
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
  const { device, layers, expertCacheBytes = 0 } = chosen;
  const native = (groups: TensorInfo[][]): NativeLayer[] =>
    groups
      .filter((group) => group.length > 0)
      .map((group) => ({
        weights: group.map((tensor) => repacked.get(tensor.name) ?? { ...tensor, repacked: false }),
        isEncoder: group.some(({ name }) => name.startsWith('enc.')),
      }));
  const streams = expertCacheBytes > 0 || layers.some(({ home }) => home === 'disk');
  const gpuLayers = { cpu: 0, gpu: ALL_LAYERS, split: layers.filter(({ home }) => home === 'gpu').length + 1 };
  return {
    gpuLayers: gpuLayers[device],
    streaming: {
      resident: streams && device !== 'gpu' ? native(groupsAt(file, chosen, 'ram')) : [],
      fromDisk: native(groupsAt(file, chosen, 'disk')),
      fromRam: device === 'gpu' ? native(groupsAt(file, chosen, 'ram')) : [],
      experts: native(cachedExperts(file, chosen)),
      toGpu: device === 'gpu',
      expertCacheBytes,
    },
  };
}

export function draftLoadOptions(conversions: Conversions, device: Plan['device']): LoadOptions {
  const converted = [...Map.groupBy(conversions, ([, type]) => type)].map(([type, tensors]) => ({
    type: TENSOR_TYPES[type].code,
    weights: tensors.map(([tensor]) => ({ ...tensor, repacked: false })),
    isEncoder: false,
  }));
  return { gpuLayers: device === 'cpu' ? 0 : ALL_LAYERS, streaming: { converted, toGpu: device !== 'cpu' } };
}
