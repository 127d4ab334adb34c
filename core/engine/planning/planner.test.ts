import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assumedMachine, llamaShape, PUBLISHED } from '../testing/assumed.ts';
import { spread } from './arrangement.ts';
import { total } from './memory.ts';
import { plan } from './planner.ts';

const GB = 1e9;
const big = llamaShape(PUBLISHED.llama70b);
const small = llamaShape(PUBLISHED.llama1b);
const medium = llamaShape({ name: '8B', layers: 32, width: 4096, feedForward: 14336, keyWidth: 1024 });
const mixture = llamaShape({
  name: 'MoE',
  layers: 48,
  width: 2048,
  feedForward: 768,
  keyWidth: 512,
  experts: [128, 8],
});

const planned = (target, machine, wishes = {}, draft = undefined) =>
  plan({ target, draft, machine: assumedMachine(machine), wishes, repacked: false });
const count = ({ layers }, home) => layers.filter((layer) => layer.home === home).length;

it('never plans past a limit, whatever the machine and the wishes', () => {
  const gigabytes = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => (tenths * GB) / 10);
  const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const machine = fc.record({
    ramBytes: gigabytes(1, 64),
    gpuBytes: optional(gigabytes(0, 24)),
    unified: fc.boolean(),
  });
  const wishes = fc.record({
    memoryBytes: optional(gigabytes(0, 80)),
    gpuMemoryBytes: optional(gigabytes(0, 30)),
    device: optional(fc.constantFrom('cpu', 'gpu', 'split')),
    treeSize: fc.integer({ min: 0, max: 300 }),
  });
  let made = 0;
  const property = fc.property(fc.constantFrom(big, medium, mixture), machine, wishes, (target, has, wants) => {
    let result;
    try {
      result = planned(target, has, wants, small);
    } catch (error) {
      expect(error.code).toBe('out-of-memory');
      expect(has.ramBytes).toBeLessThan(4 * GB);
      return;
    }
    made++;
    expect(result.peakRamBytes + result.memory.encoders.ram + result.keptTexts.bytes).toBeLessThanOrEqual(
      has.ramBytes + 1,
    );
    expect(total(result.memory, 'gpu')).toBeLessThanOrEqual(Math.min(has.gpuBytes ?? 0, wants.gpuMemoryBytes ?? 1e15));
    if (result.weightsRam.bytes > wants.memoryBytes)
      expect(result.notes.join()).toContain('no more of them can stream');
    expect(result.expectedTokensPerSecond).toBeGreaterThan(0);
    expect(Number.isFinite(result.expectedTokensPerSecond + result.expectedFirstTokenMs)).toBe(true);
  });
  fc.assert(property, { seed: 6, numRuns: 60 });
  expect(made).toBeGreaterThan(45);
});

it('spreads streamed layers about evenly, and a smaller budget only adds to them', () => {
  const property = fc.property(fc.integer({ min: 2, max: 200 }), fc.nat(), (length, pick) => {
    const wanted = 1 + (pick % length);
    const places = spread(length, wanted).flatMap((chosen, index) => (chosen ? index : []));
    const gaps = places.map((place, index) => (place - places.at(index - 1) + length - 1) % length);
    expect(places).toHaveLength(wanted);
    expect(Math.max(...gaps)).toBeLessThan((2 * length) / wanted);
    expect(spread(length, wanted - 1).every((chosen, index) => !chosen || places.includes(index))).toBe(true);
  });
  fc.assert(property, { seed: 7 });
});

describe('on a CPU', () => {
  it('keeps a model that fits in RAM, and streams only the excess of one that does not', () => {
    expect(count(planned(medium, { ramBytes: 16 * GB }), 'disk')).toBe(0);
    const result = planned(big, { ramBytes: 30 * GB });
    expect(30 * GB - total(result.memory, 'ram')).toBeLessThan(result.layers[0].bytes);
    const ofDiskSpeed = (result.expectedTokensPerSecond * total(result.memory, 'disk')) / (3 * GB);
    expect(ofDiskSpeed).toBeGreaterThan(0.9);
    expect(ofDiskSpeed).toBeLessThan(1);
  });

  it('grows the tree as the disk becomes the limit', () => {
    const sizes = [64, 30, 8].map((ram) => planned(big, { ramBytes: ram * GB }, {}, small).costs.usualTreeSize);
    expect(sizes[0]).toBeLessThan(sizes[1]);
    expect(sizes[1]).toBeLessThan(sizes[2]);
  });

  it('reads further ahead only where a draft leaves the disk idle', () => {
    const wishes = { memoryBytes: 1.6 * GB };
    expect(planned(medium, { ramBytes: 16 * GB }, wishes).ringLayers).toBe(2);
    const drafted = planned(medium, { ramBytes: 16 * GB }, wishes, small);
    expect(drafted.ringLayers).toBeGreaterThan(2);
    expect(drafted.weightsRam.bytes).toBeLessThanOrEqual(wishes.memoryBytes);
  });

  it('loads a draft by what was measured of it', () => {
    const machine = assumedMachine({ ramBytes: 30 * GB });
    const draftAt = (draftQuality) =>
      plan({ target: big, draft: small, machine, wishes: {}, draftIfFaster: true, draftQuality }).draft;
    expect([draftAt(0.05), draftAt(1.2)]).toEqual([undefined, small.name]);
  });

  it('counts the layers that a copy shares with its target once', () => {
    const copyAt = (memoryBytes) => {
      const machine = assumedMachine({ ramBytes: 30 * GB });
      return plan({ target: medium, draft: medium, draftIsSelf: true, machine, wishes: { memoryBytes, treeSize: 7 } });
    };
    const [less, more] = [copyAt(1 * GB), copyAt(4 * GB)].map(({ memory }) => memory);
    expect(more.target.ram).toBeGreaterThan(less.target.ram + GB);
    expect(more.target.ram + more.draft.ram).toBeCloseTo(less.target.ram + less.draft.ram, -3);
  });

  it('cuts a budget that would swap, and says so', () => {
    const { weightsRam, notes } = planned(big, { ramBytes: 16 * GB }, { memoryBytes: 40 * GB });
    expect(weightsRam.bytes).toBeLessThan(14 * GB);
    expect(notes).toEqual([expect.stringContaining('would make the machine swap')]);
  });

  it('gives up the draft and then context when memory is tight, and at last refuses', () => {
    const tight = planned(big, { ramBytes: 3.6 * GB }, {}, small);
    expect(tight.notes).toEqual([expect.stringMatching(/context is \d+ tokens/), expect.stringContaining('No draft')]);
    expect(() => planned(big, { ramBytes: 2 * GB })).toThrow(/does not fit in the 2.0 GB/);
  });

  it('halves the cache by quantising it, which leaves more layers in RAM', () => {
    const [full, half] = ['f16', 'q8_0'].map((cacheType) =>
      planned(big, { ramBytes: 24 * GB }, { cacheType, contextSize: 16384 }),
    );
    expect(full.memory.cache.ram).toBe(16384 * 80 * 2 * 1024 * 2);
    expect(half.memory.cache.ram / full.memory.cache.ram).toBeCloseTo(0.53, 2);
    expect(count(half, 'ram')).toBeGreaterThan(count(full, 'ram'));
  });

  it('keeps a mixture’s dense weights in RAM, and gives the rest of the budget to its experts', () => {
    const result = planned(mixture, { ramBytes: 64 * GB }, { memoryBytes: 6 * GB });
    expect(count(result, 'disk')).toBe(0);
    expect(result.weightsRam.bytes).toBeCloseTo(6 * GB, -1);
    expect(result.expertCacheBytes).toBeGreaterThan(4 * GB);
    expect(planned(mixture, { ramBytes: 64 * GB }).expertCacheBytes).toBeUndefined();
  });

  it('takes an optional draft only where it is faster, and a copy of the target only where that streams', () => {
    const draftOf = (target, draft, ramBytes, more) =>
      plan({ target, draft, machine: assumedMachine({ ramBytes }), wishes: {}, draftIfFaster: true, ...more }).draft;
    expect(draftOf(big, small, 30 * GB)).toBe(small.name);
    expect(draftOf(medium, medium, 30 * GB)).toBeUndefined();
    expect(draftOf(big, medium, 30 * GB, { draftIsSelf: true })).toBe(medium.name);
    expect(draftOf(big, medium, 64 * GB, { draftIsSelf: true })).toBeUndefined();
  });

  it('uses no draft for a recurrent target, and says why', () => {
    const result = planned({ ...medium, isRecurrent: true }, { ramBytes: 16 * GB }, {}, small);
    expect(result).toMatchObject({ treeSize: 0, draft: undefined, notes: [expect.stringContaining('recurrent')] });
  });
});

describe('with a GPU', () => {
  it('puts a model that fits wholly on it', () => {
    expect(count(planned(medium, { ramBytes: 16 * GB, gpuBytes: 12 * GB }), 'gpu')).toBe(32);
  });

  it('covers a 6 GB target, a 3 GB draft and their caches with one budget of 8 GB', () => {
    const sized = (name, layers) => llamaShape({ name, layers, width: 4096, feedForward: 14336, keyWidth: 1024 });
    const { memory } = planned(
      sized('6 GB', 44),
      { ramBytes: 32 * GB, gpuBytes: 8 * GB },
      { device: 'gpu' },
      sized('3 GB', 22),
    );
    expect(memory.draft.gpu).toBeGreaterThan(2.9 * GB);
    expect(memory.target.ram).toBeGreaterThan(2 * GB);
    expect(total(memory, 'gpu')).toBeLessThanOrEqual(8 * GB);
  });

  it('sends a large model to it for trees of a hundred nodes and more', () => {
    const result = planned(big, { ramBytes: 60 * GB, gpuBytes: 12 * GB }, {}, small);
    expect(result.device).toBe('gpu');
    expect(result.treeSize).toBeGreaterThan(100);
    expect([count(result, 'gpu') > 5, count(result, 'disk')]).toEqual([true, 0]);
  });

  it('keeps in VRAM the experts that fit', () => {
    const result = planned(mixture, { ramBytes: 32 * GB, gpuBytes: 10 * GB }, { device: 'gpu' });
    expect(result.expertLayersOnGpu).toBeGreaterThan(15);
    expect(10 * GB - total(result.memory, 'gpu')).toBeLessThan(result.layers.at(-1).bytes);
  });

  it('holds nothing twice where the GPU shares the RAM', () => {
    const result = planned(big, { ramBytes: 28 * GB, gpuBytes: 22 * GB, unified: true }, { device: 'gpu' }, small);
    expect(count(result, 'ram')).toBe(0);
    expect(result.peakRamBytes).toBeGreaterThan(20 * GB);
  });
});
