import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sumBytes } from '../../engine/layers.ts';
import { allParts, shapeOf } from '../../engine/planning/shape.ts';
import { WaryMeasurements } from '../../engine/planning/wary-measurements.ts';
import { assumedMachine } from '../../engine/testing/assumed.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import { CATALOGUE } from '../catalogue.ts';
import { temporaryFolder } from '../fixtures.ts';
import { testModel } from '../testing.ts';
import { firstOffers } from './first-offers.ts';
import { fitOf, recommend } from './fit.ts';
import { foreseenHeader, scaledHeader } from './headers.ts';

const writers = CATALOGUE.filter(({ role }) => role === 'generate');
const headers = Object.fromEntries(writers.map((entry) => [entry.id, foreseenHeader(entry, entry.shape)]));
const shape = (header) => shapeOf(header, ({ type }) => type === 'Q4_K');
const offBy = (value, wanted) => Math.abs(value / wanted - 1);

const SLOW = { bytesPerSecond: 8e9, operationsPerSecond: 0.05e12 };

function machineWith(assumptions) {
  const machine = assumedMachine(assumptions);
  for (const [key, curve] of Object.entries(machine.curves)) machine.curves[key.replace('Q6_K', 'Q8_0')] = curve;
  return machine;
}

function fitsOn(assumptions) {
  const machine = machineWith(assumptions);
  const ranked = writers.filter(({ rank }) => rank);
  return Object.fromEntries(
    ranked.map(({ id, draft }) => [id, fitOf(machine, shape(headers[id]), draft && shape(headers[draft]))]),
  );
}

test.each(writers.filter(({ quantization }) => quantization))('the shape of $id adds up to its size', (entry) => {
  expect(offBy(headers[entry.id].bytes, entry.bytes)).toBeLessThan(0.015);
});

test.each(['starter', 'starter-draft', 'smollm2', 'gpt2', 'distilgpt2'])('%s is foreseen as it is', async (id) => {
  const [foreseen, real] = [shape(headers[id]), shape(await inspectModel(await testModel(id)))];
  const { cacheValues, vocabulary, activationWidth, trainedContext, hasEncoder, headIsTied, head } = real;
  expect(foreseen).toMatchObject({ cacheValues, vocabulary, activationWidth, trainedContext, hasEncoder, headIsTied });
  expect([foreseen.head, foreseen.layers.length]).toEqual([head, real.layers.length]);
  expect(offBy(sumBytes(allParts(foreseen)), sumBytes(allParts(real)))).toBeLessThan(0.01);
});

test('the label follows the memory, and the speed the label', () => {
  const model = shape(headers['qwen3-8b']);
  const fits = [
    { ramBytes: 12e9, gpuBytes: 11e9 },
    { ramBytes: 12e9, gpuBytes: 3.5e9 },
    { ramBytes: 12e9 },
    { ramBytes: 4e9 },
    { ramBytes: 0.8e9 },
  ].map((assumptions) => fitOf(machineWith(assumptions), model));
  expect(fits.map(({ home }) => home)).toEqual(['gpu', 'split', 'ram', 'streamed', 'none']);
  const speeds = fits.map(({ tokensPerSecond = 0 }) => tokensPerSecond);
  expect(speeds).toEqual(speeds.toSorted((a, b) => b - a));
});

test('no speed is promised from a disk that could not be timed', () => {
  const machine = machineWith({ ramBytes: 4e9, diskBytesPerSecond: Number.POSITIVE_INFINITY });
  expect(fitOf(machine, shape(headers['qwen3-8b']))).toEqual({ home: 'streamed' });
});

test('a larger quantisation of one header needs more memory', () => {
  const machine = machineWith({ ramBytes: 9e9 });
  const homes = [5e9, 16e9].map((bytes) => fitOf(machine, shape(scaledHeader(headers['qwen3-8b'], bytes))).home);
  expect(homes).toEqual(['ram', 'streamed']);
});

test.each([
  ['a small laptop', { ramBytes: 5e9 }, 'qwen3-4b'],
  ['a slow laptop', { ramBytes: 9e9, cpu: SLOW }, 'smollm2-1.7b'],
  ['a laptop', { ramBytes: 9e9 }, 'qwen3-8b'],
  ['a desktop without a GPU', { ramBytes: 28e9 }, 'qwen3-30b-a3b'],
  ['a workstation', { ramBytes: 28e9, gpuBytes: 23e9 }, 'qwen3-32b'],
  ['a machine with no memory to spare', { ramBytes: 0.5e9 }, undefined],
])('%s gets its recommendation', (_, assumptions, target) => {
  const fits = fitsOn(assumptions);
  const pair = recommend(fits);
  expect(pair?.target).toBe(target);
  expect(pair?.draft).toBe(fits[target]?.tokensPerSecondWithDraft && writers.find(({ id }) => id === target).draft);
});

test('a model that the hub refused is not recommended again', () => {
  expect(recommend(fitsOn({ ramBytes: 9e9 }), ['qwen3-8b', 'qwen3-4b']).target).toBe('llama-3.2-3b');
});

test('where all are slow, a better model is taken if it is about as quick as the lightest', () => {
  const inRam = (tokensPerSecond, firstTokenMs) => ({ home: 'ram', tokensPerSecond, firstTokenMs });
  const fits = { 'smollm2-1.7b': inRam(6, 50_000), 'qwen3-1.7b': inRam(5, 50_000), 'llama-3.2-3b': inRam(3, 90_000) };
  expect(recommend(fits).target).toBe('qwen3-1.7b');
});

const BELOW_4B = ['llama-3.2-3b', 'qwen3-1.7b', 'smollm2-1.7b', 'starter'];

test.each([
  ['a workstation', 64e9, { ramBytes: 28e9, gpuBytes: 23e9 }, ['qwen3-8b', 'qwen3-4b', ...BELOW_4B]],
  ['a small laptop', 8e9, { ramBytes: 5e9 }, ['qwen3-4b', ...BELOW_4B]],
  ['a slow laptop', 16e9, { ramBytes: 9e9, cpu: SLOW }, ['smollm2-1.7b', 'starter']],
  ['a laptop whose memory is in use', 8e9, { ramBytes: 0.8e9 }, ['smollm2-1.7b', 'starter']],
  ['a machine with little memory', 3e9, { ramBytes: 0.8e9 }, ['starter']],
  ['a large machine that was not measured', 64e9, undefined, ['qwen3-4b', ...BELOW_4B]],
  ['a small machine that was not measured', 6e9, undefined, ['smollm2-1.7b', 'starter']],
])('%s gets its first offers, with a draft only where that is faster', (_, memoryBytes, assumptions, targets) => {
  const offers = firstOffers({ memoryBytes, fits: assumptions && fitsOn(assumptions) });
  expect(offers.map(({ target }) => target)).toEqual(targets);
  for (const { draft, fit } of offers) expect(draft !== undefined).toBe(fit?.tokensPerSecondWithDraft !== undefined);
});

test('a first download that has begun goes on, whatever is measured later, unless it is a very large one', () => {
  const situation = { memoryBytes: 16e9, fits: fitsOn({ ramBytes: 9e9, cpu: SLOW }) };
  expect(firstOffers({ ...situation, begun: ['qwen3-4b'] })[0].target).toBe('qwen3-4b');
  expect(firstOffers({ ...situation, begun: ['qwen3-32b'] })[0].target).toBe('smollm2-1.7b');
});

test('a timing taken on a busy computer is taken again the next day, and a quiet one is not', async () => {
  const folder = await temporaryFolder();
  onTestFinished(() => rm(folder, { recursive: true }).finally(vi.useRealTimers));
  const time = { all: 0, foreign: 0 };
  const get = (key, foreign, value) =>
    new WaryMeasurements(join(folder, 'timings.json'), () => ({ ...time })).get(key, 30, async () => {
      time.all += 1000;
      time.foreign += foreign;
      return [value];
    });

  expect([await get('quiet', 50, 1), await get('busy', 500, 10), await get('busy', 0, 2)]).toEqual([[1], [10], [10]]);
  vi.setSystemTime(Date.now() + 86_400_000);
  expect([await get('quiet', 0, 2), await get('busy', 0, 2)]).toEqual([[1], [2]]);
});
