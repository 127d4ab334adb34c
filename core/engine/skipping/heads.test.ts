import { expect, test } from 'vitest';
import { logit, mean, rowOf } from '../../learning/maths.ts';
import { seededRandom } from '../../learning/random.ts';
import { loadAddon } from '../addon.ts';
import { calibrate } from './calibrate.ts';
import { chunkLabels } from './chunks.ts';
import { draftSpeedUp, withinBudget } from './curve.ts';
import { annealedThreshold, reinforceGate, reward, skipsAt } from './gate.ts';
import { FEATURES, headShape, LABELS, RANK, stateSize, untrainedHeads } from './heads.ts';
import { preview, softWindow } from './preview.ts';
import { rollOut, withFeatures } from './rounds.ts';
import { StructureGuard } from './skim.ts';

const { gateFeatures } = loadAddon();
const shape = headShape(8, 4);
const fresh = () => untrainedHeads(shape, seededRandom(1));
const randomStates = (tokens, random = seededRandom(2)) =>
  Float32Array.from({ length: tokens * stateSize(shape) }, random);
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

/** Layer 3 does nothing, and all others are needed. Its texts count from 0 to 3, and a state says where they are. */
const subject = {
  shape,
  use: () => {},
  features: gateFeatures,
  write: async (prompts, length) =>
    prompts.map((_, at) => ({ prompt: [], tokens: Array.from({ length }, (_, n) => (at + n) % 4) })),
  study: async (text) => ({
    ...text,
    pieces: text.tokens.map((token) => [' un', 'like', ' a', '.'][token]),
    states: Float32Array.from(text.tokens.flatMap((token) => [0, 1, 2, 3, 4, 5].map((at) => Number(at === token)))),
    references: [],
  }),
  compare: async ({ tokens }, skips) =>
    tokens.map((_, token) => {
      const harmful = skips.subarray(8 * token, 8 * token + 8).some((skipped, layer) => skipped && layer !== 3);
      return { divergence: harmful ? 1 : 0, agrees: !harmful };
    }),
};
const someText = async () => subject.study((await subject.write([0], 64))[0]);

test('the formulas give their known values', () => {
  expect([7, 8, 9].map((ahead) => softWindow(0, ahead, 15))).toEqual(near([0.982, 0.5, 0.018]));
  expect([0, 1, 2].map((step) => annealedThreshold(step, 2))).toEqual(near([0.9, 0.8, 0.7]));
  expect([reward(0.7, -1), reward(0.7, 0.02), reward(1, 0)]).toEqual(near([0.03, 0.028, 0], 6));
  expect([draftSpeedUp(0.9, 0.64, 2), draftSpeedUp(0.6, 0.64, 1), draftSpeedUp(0.7, 0.1, 4)]).toEqual(
    near([1.19, 0.98, 1.98], 2),
  );
  const point = { threshold: 0.5, skipped: 0.2, loss: 0.1, agreement: 0.8 };
  expect(Object.values(withinBudget([point], 0.05))).toEqual(near([0.75, 0.1, 0.05, 0.9]));
});

test('the preview is empty for a window of nothing, and otherwise has the window’s length', () => {
  const previewAt = (score) => {
    const heads = fresh();
    heads.window[4] = score;
    return gateFeatures(heads, randomStates(1)).subarray(FEATURES.preview, FEATURES.window + 1);
  };
  expect([...previewAt(-5)]).toEqual(Array(RANK + 1).fill(0));
  expect(previewAt(0.1).at(-1)).toBe(2);
  expect(previewAt(0.1)[0]).not.toBe(0);
});

test('B I I S O I B makes five chunks, the last still open', () => {
  const heads = fresh();
  for (const label of LABELS.keys()) heads.label[label * 5 + label] = 10;
  const states = [...'BIISOIB'].flatMap((label) => [...LABELS.map((each) => Number(each === label)), 0, 0]);
  const features = gateFeatures(heads, Float32Array.from(states));
  expect([...'BIISOIB'].map((_, at) => 64 * rowOf(features, at, FEATURES.size).at(-1))).toEqual([0, 0, 0, 2, 3, 4, 4]);
});

test('tokens are labelled by the words that they make up', () => {
  const labels = chunkLabels([' un', 'belie', 'vable', ' cat', ',', ' ', '图书', '馆']);
  expect(labels.map((label) => LABELS[label]).join('')).toMatch(/^BIISOO(BI|SS)$/);
});

test('later tokens change nothing for earlier ones', () => {
  const [states, changed] = [randomStates(10), randomStates(10).fill(9, 6 * stateSize(shape))];
  const [before, after] = [states, changed].map((each) => gateFeatures(fresh(), each));
  expect(after.subarray(0, 6 * FEATURES.size)).toEqual(before.subarray(0, 6 * FEATURES.size));
  expect(after).not.toEqual(before);
});

test('a chance that equals the threshold does not skip, and guarded layers never do', () => {
  const heads = fresh();
  heads.output.fill(0);
  const skipped = (threshold) => skipsAt(heads, gateFeatures(heads, randomStates(1)), threshold).join('');
  expect([1, 0.5, 0.49, 0].map(skipped)).toEqual(['00000000', '00000000', '00111100', '00111100']);
});

test('calibration finds the one idle layer, foresees tokens and labels chunks, and resumes to the same heads', async () => {
  const kept = new Map();
  let worked = 0;
  const once = async (name, work) => {
    if (!kept.has(name)) kept.set(name, structuredClone(await work(worked++)));
    return structuredClone(kept.get(name));
  };
  async function finish(stepsAtMost) {
    const run = calibrate(subject, { once }, false, { batches: 2, tokens: 48, every: 8 });
    for (let step = 0; step < stepsAtMost; step++) {
      const { done, value } = await run.next();
      if (done) return value;
    }
  }
  await finish(70);
  const { heads } = await finish(1000);
  expect(worked).toBe(kept.size);
  kept.clear();
  expect((await finish(1000)).heads).toEqual(heads);

  const { states, tokens } = await someText();
  const features = gateFeatures(heads, states);
  expect(skipsAt(heads, features, 0.8).join('')).toBe('00010000'.repeat(64));
  for (const [at, token] of tokens.slice(0, 4).entries()) {
    const state = rowOf(states, at, 6)
      .subarray(0, 4)
      .map((value, each) => (value - heads.mean[each]) * heads.scale[each]);
    const row = rowOf(features, at, FEATURES.size);
    const labels = [...row.subarray(FEATURES.labels, FEATURES.labels + 4)];
    expect(labels.indexOf(Math.max(...labels))).toBe(token);
    expect(preview(heads, state).confidences[1]).toBeGreaterThan(0.5);
    expect(row[FEATURES.window + 2]).toBeCloseTo(preview(heads, state).confidences[1], 4);
  }
});

test('the reward stage alone moves the gate towards the idle layer', async () => {
  const [heads, text, random] = [fresh(), await someText(), seededRandom(3)];
  heads.output.fill(0);
  for (let layer = 0; layer < 8; layer++) heads.output[33 * layer + 32] = logit(0.4);
  const features = gateFeatures(heads, text.states);
  for (let round = 0; round < 60; round++) {
    reinforceGate(heads, withFeatures(features, await rollOut(subject, heads, text, 0.5, random)), 0.5, random);
  }
  const skips = skipsAt(heads, features, 0.4);
  const shares = [2, 3, 4, 5].map((layer) => mean(skips.filter((_, at) => at % 8 === layer)));
  expect(shares).toEqual([0, 1, 0, 0]);
});

test.each([
  ['The mill', false],
  ['in 18', true],
  ['as shown [', true],
  ['as shown [2] and', false],
  ['{"a": {"b": true}', true],
  ['he said "yes', true],
  ['(left open\n\nNext', false],
  ['```js\nlet a\n\nlet b', true],
])('after %j the guard holds: %s', (text, holds) => {
  const guard = new StructureGuard();
  guard.push(text);
  expect(guard.holds).toBe(holds);
});
