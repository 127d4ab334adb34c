// Gives each layer a home: as many as fit on the GPU, then in RAM, and the rest on disk.

import { sumBytes } from '../layers.ts';
import { type Arrangement, expertBytes, spread } from './arrangement.ts';
import { memoryOf, total, weightsInRam } from './memory.ts';
import type { Home, Plan } from './types.ts';

export type Unplaced = Omit<Arrangement, 'homes' | 'expertCacheBytes' | 'expertLayersOnGpu'> & { held?: Plan };

/** Nothing if it cannot fit the machine. A `memoryBytes` below the least possible gives that least. */
export function place(unplaced: Unplaced, memoryBytes = Number.POSITIVE_INFINITY): Arrangement | undefined {
  const { target, held } = unplaced;
  if (held) {
    const { layers, expertCacheBytes, expertLayersOnGpu, ringLayers } = held;
    const kept = {
      ...unplaced,
      homes: layers.map(({ home }) => home),
      expertCacheBytes,
      expertLayersOnGpu,
      ringLayers,
    };
    const { ram, gpu } = room(kept, memoryBytes);
    return ram >= 0 && gpu >= 0 ? kept : undefined;
  }
  const least = Math.max(...target.layers.map(({ experts }) => sumBytes(experts)));
  const whole = placeLayers(unplaced, undefined, memoryBytes);
  const needsNoFetching = whole?.homes.every((home) => home === 'gpu' || (home === 'ram' && unplaced.device !== 'gpu'));
  if (least === 0 || needsNoFetching) return whole;

  // Dense weights come first, since every token uses them. A wide batch may need all of one layer's experts.
  const dense = placeLayers(unplaced, least, memoryBytes);
  if (!dense) return undefined;
  const placed = withExpertsOnGpu(dense);
  const allExperts = expertBytes(placed);
  const { ram, weights } = room(placed, memoryBytes);
  return { ...placed, expertCacheBytes: Math.floor(Math.min(allExperts, least + Math.max(0, Math.min(ram, weights)))) };
}

/** A GPU that shares the RAM does better with the cache, which holds the most used experts of every layer. */
function withExpertsOnGpu(arrangement: Arrangement): Arrangement {
  const { homes, machine, expertLayersOnGpu = 0 } = arrangement;
  if (machine.gpu?.unified || homes.some((home) => home !== 'gpu') || expertLayersOnGpu + 1 >= homes.length)
    return arrangement;
  const more = { ...arrangement, expertLayersOnGpu: expertLayersOnGpu + 1 };
  return room(more, 0).gpu >= 0 ? withExpertsOnGpu(more) : arrangement;
}

function placeLayers(
  unplaced: Unplaced,
  expertCacheBytes: number | undefined,
  memoryBytes: number,
): Arrangement | undefined {
  const { device, machine, target } = unplaced;
  const count = target.layers.length;
  const unified = machine.gpu?.unified ?? false;
  for (let onGpu = device === 'cpu' ? 0 : count; onGpu >= 0; onGpu--) {
    const offGpu = count - onGpu;
    // Sending layers from RAM to a GPU that shares that RAM would only hold them twice.
    for (let onDisk = device === 'gpu' && unified ? offGpu : 0; onDisk <= offGpu; onDisk++) {
      const arrangement = {
        ...unplaced,
        expertCacheBytes,
        expertLayersOnGpu: undefined,
        homes: homesFor(count, offGpu, onDisk, device === 'split'),
      };
      const { gpu, ram, weights } = room(arrangement, memoryBytes);
      if (gpu < 0) break;
      const isLeast = onDisk === offGpu && (onGpu === 0 || !unified);
      if (ram >= 0 && (weights >= 0 || isLeast)) return arrangement;
    }
  }
  return undefined;
}

/** llama.cpp can split only so that the GPU has the last layers. */
function homesFor(count: number, offGpu: number, onDisk: number, split: boolean): Home[] {
  const leavesGpu = split ? Array.from({ length: count }, (_, index) => index < offGpu) : spread(count, offGpu);
  const streams = spread(offGpu, onDisk);
  return leavesGpu.map((leaves) => (leaves ? (streams.shift() ? 'disk' : 'ram') : 'gpu'));
}

/** Bytes to spare under each limit. */
function room(arrangement: Arrangement, memoryBytes: number): { gpu: number; ram: number; weights: number } {
  const { ramBytes, gpu } = arrangement.machine;
  const memory = memoryOf(arrangement);
  const unified = gpu?.unified ?? false;
  return {
    gpu: (gpu?.bytes ?? 0) - total(memory, 'gpu'),
    ram: ramBytes - total(memory, 'ram') - (unified ? total(memory, 'gpu') : 0),
    weights: memoryBytes - weightsInRam(memory, unified),
  };
}
