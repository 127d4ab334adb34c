import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inspectModel } from '../../gguf/inspect.ts';
import { seededRandom } from '../../learning/random.ts';
import { testModel } from '../../models/testing.ts';
import { temporaryFolder } from '../../store/testing.ts';
import { decode } from '../decode.ts';
import { layersOf, sumBytes } from '../layers.ts';
import { LlamaModel } from '../llama/model.ts';
import { runtime } from '../llama/runtime.ts';
import { createSampler } from '../samplers/sampler.ts';
import { GREEDY, PURE } from '../testing/toy-decode.ts';
import { rootNode } from '../tree.ts';
import { skipsAt } from './gate.ts';
import { headShapeOf, untrainedHeads } from './heads.ts';
import { Skimmer } from './skim.ts';
import { SkipDrafter } from './skip-drafter.ts';
import { HeadStore } from './store.ts';
import { readSkipping } from './subject.ts';

const CAPACITY = { contextSize: 128, cells: 160, batchSize: 64, outputs: 33, sequences: 16 };
const PROMPT = { raw: 'The old mill stands on the river, and' };

async function open(name, { streamed = [], ...cache } = {}) {
  const file = await inspectModel(await testModel(name));
  const fromDisk = layersOf(file)
    .filter((_, layer) => streamed.includes(layer))
    .map(({ dense }) => ({
      isEncoder: false,
      weights: dense.map(({ name, file, offset }) => ({ name, file, offset, repacked: false })),
    }));
  const model = await LlamaModel.load(file, { streaming: { fromDisk }, repack: false });
  onTestFinished(() => model.close());
  const heads = untrainedHeads(headShapeOf(file), seededRandom(1));
  model.native.setHeads(heads);
  const target = await model.open(CAPACITY, cache);
  const prompt = model.tokenizer.encode(PROMPT);
  const job = {
    target,
    prompt,
    vocabulary: model.tokenizer.vocabulary(PROMPT),
    treeSize: 0,
    maxTokens: 10,
    stop: [],
    emit() {},
  };
  const write = (more) =>
    decode({ ...job, signal: new AbortController().signal, sampler: createSampler(GREEDY, 1), ...more });
  const skipping = (...layers) =>
    Uint8Array.from({ length: heads.layers }, (_, layer) => Number(layers.includes(layer)));
  /** A pass for each token, after the prompt. */
  async function steps(gatings) {
    await target.read(prompt);
    const rows = [];
    for (const [at, gating] of gatings.entries()) {
      const node = rootNode(prompt[at + 1]);
      const [logits] = await target.evaluate([node], gating && { ...gating, restarts: at === 0 });
      rows.push({ logits: logits.all(), ...target.gate });
      target.commit([node]);
    }
    return rows;
  }
  return { file, model, heads, target, prompt, job, write, skipping, steps, none: Array(heads.layers).fill(0) };
}

const gap = (a, b) => a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);

describe.each([
  ['distilgpt2', {}],
  ['smollm2', { flashAttention: true }],
  ['gemma3', {}],
])('%s', (name, cache) => {
  test('with the gate off the logits are the plain ones, and a skipped layer leaves nothing stale', async () => {
    const { heads, target, prompt, steps, skipping } = await open(name, cache);
    const [plain, off] = [await steps([undefined, undefined]), await steps([{ threshold: 1 }, { threshold: 1 }])];
    expect(off.map(({ logits }, at) => gap(logits, plain[at].logits))).toEqual([0, 0]);

    const gatings = [skipping(heads.probe, heads.end - 1), skipping(heads.probe), skipping()].map((skips) => ({
      skips,
    }));
    const first = await steps(gatings);
    // Other tokens now fill the cells that the skipped layers leave unwritten.
    await target.read([...prompt, ...prompt.toReversed()]);
    const again = await steps(gatings);
    expect(gap(first[0].logits, plain[0].logits)).toBeGreaterThan(0.1);
    expect(again.map(({ logits }, at) => gap(logits, first[at].logits))).toEqual([0, 0, 0]);
    expect(gap((await steps([undefined]))[0].logits, plain[0].logits)).toBe(0);
  });
});

test('the addon decides as training does, and training’s batches skip as single tokens do', async () => {
  const { heads, target, prompt, steps } = await open('gpt2', { cacheType: 'f32' });
  const rows = await steps(Array(5).fill({ threshold: 0.5 }));
  const skips = Uint8Array.from(rows.flatMap((row) => [...row.skips]));
  const states = Float32Array.from(rows.flatMap((row) => [...row.states]));
  expect(new Set(rows.map((row) => row.skips.join())).size).toBeGreaterThan(1);
  expect(skipsAt(heads, (await runtime()).addon.gateFeatures(heads, states), 0.5)).toEqual(skips);
  const batched = await readSkipping(target, { prompt, tokens: prompt.slice(1, 6) }, skips);
  for (const [at, logits] of batched.entries()) expect(gap(logits.all(), rows[at].logits)).toBeLessThan(0.05);
});

test.each([
  ['greedy', GREEDY],
  ['sampled', { ...PURE, topK: 40 }],
])('drafting with a random gate or with fixed layers gives the plain %s tokens', async (_, sampling) => {
  const { target, write, skipping, none } = await open('distilgpt2', { cacheType: 'f32' });
  const sampler = createSampler(sampling, 3);
  const plain = await write({ sampler });
  for (const way of [{ threshold: 0.45 }, { layers: [...skipping(3)].map(Boolean) }]) {
    const { tokens, stats } = await write({ sampler, drafter: new SkipDrafter(target, none, way, 0), treeSize: 8 });
    expect(tokens).toEqual(plain.tokens);
    expect(stats.accepted).toBeGreaterThan(0);
    expect(stats.layersSkipped).toBeGreaterThan(0);
  }
});

test('skimming reads only the streamed layers that run, and leaves the next answer exact', async () => {
  const streamed = [1, 4, 6, 8, 10];
  const { file, target, job, write } = await open('gpt2', { streamed });
  const bytes = layersOf(file).map(({ dense }, layer) => (streamed.includes(layer) ? sumBytes(dense) : 0));
  const plain = await write();
  const { stats, tokens } = await write({
    shortcut: new Skimmer(target, bytes, { threshold: 0.5, loss: 1 }, job.vocabulary),
  });
  expect(tokens).not.toEqual(plain.tokens);
  const unguarded = stats.steps.slice(1).filter(({ skipped }) => skipped[0].some((layer) => bytes[layer]));
  expect(unguarded.length).toBeGreaterThan(2);
  for (const { skipped, bytesRead, bytesNotRead } of unguarded) {
    const [left, all] = [skipped[0], streamed].map((layers) => layers.reduce((sum, layer) => sum + bytes[layer], 0));
    expect(bytesRead / (all - left)).toBeCloseTo(1, 2);
    expect(bytesNotRead / left).toBeCloseTo(1, 1);
  }
  expect((await write()).tokens).toEqual(plain.tokens);
});

test('heads are refused when they are damaged or belong to another file', async () => {
  const folder = temporaryFolder();
  const [own, other] = await Promise.all(
    ['distilgpt2', 'gpt2'].map(async (name) => HeadStore.of(folder, await inspectModel(await testModel(name)))),
  );
  const calibration = {
    heads: untrainedHeads({ layers: 6, width: 8, probe: 2, end: 4 }, seededRandom(1)),
    curve: [],
    rewarded: false,
  };
  await own.finish(calibration);
  expect(await own.load()).toEqual(calibration);
  expect(await other.load()).toBe('absent');
  cpSync(own.folder, other.folder, { recursive: true });
  expect(await other.load()).toBe('unusable');
  writeFileSync(join(own.folder, 'heads'), readFileSync(join(own.folder, 'heads')).subarray(0, -9));
  expect(await own.load()).toBe('unusable');
});
