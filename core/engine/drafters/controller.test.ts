import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { createSampler } from '../samplers/sampler.ts';
import { randomTable, TableBackend } from '../testing/table-backend.ts';
import { GREEDY, modelOf, PURE, plainly, run, similar, truth } from '../testing/toy-decode.ts';
import { childNode, rootNode } from '../tree.ts';
import { TreeModel } from '../tree-model.ts';
import { Calibration } from './calibration.ts';
import { bestSize, Controller } from './controller.ts';
import { Lookup } from './lookup.ts';
import { Matches } from './matches.ts';
import { ModelDrafter } from './model-drafter.ts';

const SIZES = [0, 1, 2, 3, 5, 7, 11, 15];
const forecastOf = (nodeMs, draftGain = 1) => ({
  passes: SIZES.map((nodes) => ({ nodes, ms: 100 + nodeMs * nodes })),
  usualTreeSize: 3,
  draftPassMs: 10,
  draftTokenMs: 1,
  draftGain,
});

// Time passes only in the models, by what a pass is said to cost.
let clock = 0;
beforeEach(() => void vi.spyOn(performance, 'now').mockImplementation(() => clock));
afterEach(() => vi.restoreAllMocks());

function timed(table, passMs, nodeMs) {
  const backend = new TableBackend(table);
  const decode = backend.decode.bind(backend);
  backend.decode = (batch) => {
    clock += passMs + nodeMs * (batch.length - 1);
    return decode(batch);
  };
  return new TreeModel(backend);
}

/** Speed over several answers as a multiple of plain decoding's, whose passes take 100 ms. */
async function answers({ controller, sources, table, nodeMs, count = 6, treeSize = 15 }) {
  const generations = [];
  for (let turn = 0; turn < count; turn++) {
    const job = { target: timed(table, 100, nodeMs), prompt: [0, turn], sampler: createSampler(GREEDY, 0) };
    generations.push(await run({ ...job, drafter: controller.using(sources), treeSize, maxTokens: 60 }));
  }
  const steps = generations.flatMap(({ stats }) => stats.steps);
  const total = (of) => steps.reduce((sum, step) => sum + of(step), 0);
  return {
    speed: (100 * total((step) => step.emitted)) / total((step) => step.draftMs + step.verifyMs),
    steps,
    generations,
  };
}

const wide = randomTable(3, 200, 3);

it('never changes the text, whatever the sources, the costs and the sampler', async () => {
  const options = fc.record({ lookup: fc.boolean(), model: fc.boolean(), fixed: fc.boolean(), greedy: fc.boolean() });
  const property = fc.asyncProperty(
    fc.nat(),
    fc.nat(60),
    fc.integer({ min: 1, max: 15 }),
    options,
    async (seed, nodeMs, treeSize, use) => {
      const sources = {
        lookup: use.lookup ? new Lookup() : undefined,
        model: use.model ? new ModelDrafter(timed(similar, 10, 1)) : undefined,
        fixed: use.fixed,
      };
      const controller = new Controller(forecastOf(nodeMs), true);
      const target = timed(truth, 100, nodeMs);
      for (const turn of [0, 1]) {
        const sampler = createSampler(use.greedy ? GREEDY : PURE, seed + turn);
        const { tokens, stats, notes } = await run({ target, sampler, treeSize, drafter: controller.using(sources) });
        expect(tokens).toEqual(plainly(sampler, 30));
        expect(notes.join()).not.toContain('stopped');
        expect(Math.max(...stats.steps.map(({ drafted }) => drafted))).toBeLessThanOrEqual(treeSize);
      }
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

it('picks the chain length with the most tokens for its time', () => {
  const chain = [rootNode(0)];
  for (let depth = 0; depth < 20; depth++) chain.push(childNode(chain.at(-1), 0, Math.log(0.8)));
  const curve = chain.map((_, nodes) => ({ nodes, cost: 1 + 0.05 * nodes }));
  expect(bestSize(chain.slice(1, 6), curve, 1).tokens).toBeCloseTo(3.689, 3);
  const { size, tokens, cost } = bestSize(chain.slice(1), curve, 3.09);
  expect([size, (tokens / cost).toFixed(2)]).toEqual([8, '3.09']);
});

describe('with a draft model', () => {
  it('sets a useless one aside, says so, and tries it again now and then', async () => {
    const sources = { lookup: new Lookup(), model: new ModelDrafter(timed(randomTable(4, 200, 3), 30, 2)) };
    const controller = new Controller(forecastOf(30), true);
    const { speed, steps, generations } = await answers({ controller, sources, table: wide, nodeMs: 30, count: 20 });
    expect(speed).toBeGreaterThan(0.97);
    expect(generations[1].notes).toEqual([expect.stringContaining('set aside')]);
    expect(steps.slice(300).some(({ choice }) => choice?.reason === 'trial')).toBe(true);
  });

  it('comes near the best fixed size, also when the forecast was wrong', async () => {
    const noise = randomTable(8, 12, 1);
    const narrow = randomTable(3, 12, 3);
    const draft = (text) => narrow(text).map((logit, token) => logit + noise(text)[token]);
    const speedOf = async (forecast, fixedSize) => {
      const controller = new Controller(forecast, true);
      const sources = { model: new ModelDrafter(timed(draft, 6, 1)), fixed: fixedSize !== undefined };
      return (await answers({ controller, sources, table: narrow, nodeMs: 15, treeSize: fixedSize })).speed;
    };
    const fixed = [];
    for (const size of [1, 3, 7, 15]) fixed.push(await speedOf(forecastOf(15), size));
    expect(Math.max(...fixed)).toBeGreaterThan(1.5);
    for (const nodeMs of [3, 15, 40])
      expect(await speedOf(forecastOf(nodeMs))).toBeGreaterThan(0.9 * Math.max(...fixed));
  });

  it('goes on with lookup when the model fails', async () => {
    const model = new ModelDrafter(new TreeModel(new TableBackend(similar, { contextSize: 10 })));
    const drafter = new Controller(forecastOf(1), true).using({ lookup: new Lookup(), model, fixed: true });
    const { notes, stats } = await run({ drafter });
    expect(notes).toEqual([expect.stringContaining('outgrew the draft’s context')]);
    expect(stats.steps.at(-3).choice.drafters).toEqual(['lookup']);
  });
});

describe('lookup', () => {
  const passage = Array.from({ length: 40 }, (_, index) => (index * 37) % 101);
  const reciting = (text) => Array.from({ length: 101 }, (_, token) => (token === (text.at(-1) + 37) % 101 ? 9 : 0));

  it('drafts a quotation from the prompt, and later from that answer alone', async () => {
    const drafter = new Controller(forecastOf(5), false).using({ lookup: new Lookup() });
    const job = { drafter, target: modelOf(reciting), sampler: createSampler(GREEDY, 0), treeSize: 15 };
    expect((await run({ ...job, prompt: [...passage, 0] })).stats.targetPasses).toBeLessThan(9);
    expect((await run({ ...job, prompt: [0] })).stats.targetPasses).toBeLessThan(7);
  });

  it('finds what a search of every ending finds', () => {
    const tokens = (minLength) => fc.array(fc.nat(3), { minLength, maxLength: 40 });
    const property = fc.property(tokens(0), tokens(1), (prompt, whole) => {
      const ending = whole.slice(-16);
      const matches = new Matches();
      matches.begin(prompt);
      const expected = new Map();
      for (let length = 1; length <= ending.length; length++) {
        for (let end = length; end < prompt.length; end++) {
          if (prompt.slice(end - length, end).join() === ending.slice(-length).join())
            expected.set(prompt[end], length);
        }
      }
      expect(new Map([...matches.after(ending)].map(([token, { length }]) => [token, length]))).toEqual(expected);
    });
    fc.assert(property, { seed: 6 });
  });
});

it('calibrates chances on what was taken', () => {
  const calibration = new Calibration([0, 0]);
  const contenders = [
    [1, 0],
    [0, 1],
  ];
  const taken = [0, 0, 1, 0, -1, 0, 0, -1, 0, -1];
  for (let turn = 0; turn < 1000; turn++) calibration.learn(contenders, taken[turn % 10]);
  const chances = calibration.logChances(contenders).map(Math.exp);
  expect(chances).toEqual([expect.closeTo(0.6, 1), expect.closeTo(0.1, 1)]);
});
