// Turns a plan's placement into what the addon loads.
import type { ModelFile, TensorInfo } from '../models/inspect.ts';
import type { NativeLayer, WeightSource } from './addon.ts';
import { halvable, layersOf } from './layers.ts';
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

export function draftLoadOptions(file: ModelFile, device: Plan['device']): LoadOptions {
  if (device !== 'cpu') return { gpuLayers: ALL_LAYERS };
  const weights = halvable(file).map((tensor) => ({ ...tensor, repacked: false }));
  return { streaming: { halved: weights.length > 0 ? [{ weights, isEncoder: false }] : [] } };
}
