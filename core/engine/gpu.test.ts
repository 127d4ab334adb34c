// Runs on whichever GPU there is. Without one, Mesa's software Vulkan driver serves where it is installed.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { inspectModel } from '../gguf/inspect.ts';
import { testModel } from '../models/testing.ts';
import { lowBit } from './conversions.ts';
import { Engine } from './engine.ts';
import { layersOf, sumBytes } from './layers.ts';
import { runtime } from './llama/runtime.ts';
import { draftLoadOptions, loadOptions } from './load-options.ts';
import { logitsUnder, SMALL_MODELS, writeRandomModel } from './testing/streaming-check.ts';

process.env.GGML_VK_VISIBLE_DEVICES = '0';
// Streaming changes which nodes llama.cpp fuses or moves, and so the rounding. Without either, equal means identical.
process.env.GGML_VK_DISABLE_FUSION = '1';
process.env.GGML_OP_OFFLOAD_MIN_BATCH = '1000000';
const { gpuName } = await runtime();
const folder = mkdtempSync(join(tmpdir(), 'carrel-gpu-'));
afterAll(() => rmSync(folder, { recursive: true }));

const HOMES = { g: 'gpu', r: 'ram', d: 'disk' };
const under = (file, device, homes, expertCacheBytes, expertLayersOnGpu) => {
  const layers = [...homes].map((letter) => ({ home: HOMES[letter] }));
  return logitsUnder(file, {
    ...loadOptions(file, { device, layers, expertCacheBytes, expertLayersOnGpu }),
    repack: false,
  });
};

describe.runIf(gpuName)('on the GPU', () => {
  it.each(SMALL_MODELS)('streamed logits equal resident ones for $architecture', async (spec) => {
    const file = await writeRandomModel(folder, spec);
    const resident = await under(file, 'gpu', 'ggggggg');
    expect(new Set(resident.logits).size).toBeGreaterThan(2000);
    const sent = await under(file, 'gpu', 'rgdrdgd');
    expect(sent.bytesRead).toBeGreaterThan(0);
    expect(sent.logits).toEqual(resident.logits);
    const moved = layersOf(file).filter((_, index) => 'rgdrdgd'[index] !== 'g');
    const bytesUploaded = sumBytes(moved.flatMap(({ dense, experts }) => [...dense, ...experts]));
    expect(sent.lastPass).toMatchObject({ pauses: moved.length, bytesUploaded });

    const split = await under(file, 'split', 'rrrrggg');
    expect((await under(file, 'split', 'drdrggg')).logits).toEqual(split.logits);
  });

  it('experts read on demand give the same logits however few are cached', async () => {
    const file = await writeRandomModel(folder, SMALL_MODELS.at(-1));
    const oneLayer = sumBytes(layersOf(file)[0].experts);
    const all = await under(file, 'gpu', 'ggggggg', 7 * oneLayer);
    const few = await under(file, 'gpu', 'gdgrggg', oneLayer);
    expect(few.bytesRead).toBeGreaterThan(all.bytesRead);
    expect(few.logits).toEqual(all.logits);
    expect(all.lastPass).toMatchObject({ pauses: 0, bytesUploaded: 0 });

    const partly = await under(file, 'gpu', 'ggggggg', 3 * oneLayer, 4);
    expect(partly.bytesRead).toBeLessThan(all.bytesRead / 2);
    // The GPU rounds otherwise than the CPU.
    const errors = partly.logits.map((logit, at) => Math.abs(logit - all.logits[at])).sort((a, b) => a - b);
    expect(errors[errors.length >> 1]).toBeLessThan(0.1);
  });

  it('a 4-bit copy made while loading gives nearly the same logits there as on the CPU', async () => {
    const file = await inspectModel(await testModel('distilgpt2'));
    const best = async (device) => {
      const { logits } = await logitsUnder(file, draftLoadOptions(lowBit(file, false), device));
      return logits.slice(0, 500);
    };
    const [onGpu, onCpu] = [await best('gpu'), await best('cpu')];
    const gaps = onGpu.map((logit, token) => logit - onCpu[token]);
    expect(Math.max(...gaps) - Math.min(...gaps)).toBeLessThan(1);
  });

  it('the engine plans for it, and goes on with the CPU if it crashes there', async () => {
    const engine = new Engine(folder);
    onTestFinished(() => engine.close());
    const { path } = await writeRandomModel(folder, SMALL_MODELS[0]);
    const request = { prompt: { raw: 'a' }, sampling: { temperature: 0 }, maxTokens: 4 };
    const setup = {
      weights: { target: path, draft: { kind: 'model', path: path }, device: 'gpu' },
      cache: { contextSize: 64 },
      decoding: { treeSize: 3 },
    };
    expect((await engine.load(setup)).plan).toMatchObject({ device: 'gpu', gpuName });
    expect((await engine.generate({ ...request, setup })).stats.accepted).toBeGreaterThan(0);

    const cramped = await engine.plan({ ...setup, weights: { ...setup.weights, gpuMemoryBytes: 1000 } });
    expect(cramped).toMatchObject({ device: 'cpu', notes: [expect.stringContaining('too little free memory')] });

    const other = { ...setup, weights: { ...setup.weights, draft: undefined } };
    const { plan, notes } = await engine.load(other, { onEvent: () => process.kill(engine.pid, 'SIGKILL') });
    expect([plan.device, notes[0]]).toEqual(['cpu', expect.stringContaining('crashed while starting the GPU')]);
    expect((await engine.generate({ ...request, setup: other })).tokens).toHaveLength(4);
  });
});
