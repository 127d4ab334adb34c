import type { ModelFile } from '../models/inspect.ts';
import { formatSize } from '../size.ts';
import { type Layer, layersOf, sumBytes } from './layers.ts';

export interface Placement {
  layers: Layer[];
  streamed: Layer[];
  notes: string[];
}

/** `count` of the items, as evenly spaced as they can be, so that reading one overlaps computing the others. */
export function spread<Item>(items: Item[], count: number): Item[] {
  return items.filter(
    (_, index) => Math.floor(((index + 1) * count) / items.length) > Math.floor((index * count) / items.length),
  );
}

/** Streams as few layers as bring the weights, with the two layers in flight, within `memoryBytes`. */
export function place(file: ModelFile, memoryBytes = Number.POSITIVE_INFINITY): Placement {
  const layers = layersOf(file);
  const total = sumBytes(file.tensors);
  const inRam = (streamed: Layer[]): number =>
    total - sumBytes(streamed) + 2 * Math.max(0, ...streamed.map(({ bytes }) => bytes));
  for (let count = 0; count <= layers.length; count++) {
    const streamed = spread(layers, count);
    if (inRam(streamed) <= memoryBytes) return { layers, streamed, notes: [] };
  }
  const note = `Every layer streams, and the weights still need ${formatSize(inRam(layers))} of RAM, not ${formatSize(memoryBytes)}.`;
  return { layers, streamed: layers, notes: [note] };
}
