import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gumbelNoise } from '../../learning/noise.ts';
import { listNoise } from '../samplers/list-noise.ts';
import { createSampler, samplerWith } from '../samplers/sampler.ts';
import { logitsOf, randomTable } from '../testing/table-backend.ts';
import { modelOf, PROMPT, PURE, plainly, run, similar, truth } from '../testing/toy-decode.ts';
import { ListDrafter } from './list-drafter.ts';
import { ModelDrafter } from './model-drafter.ts';

const P = [0.5, 0.3, 0.2];
const Q = [0.2, 0.3, 0.5];
const TRIALS = 30_000;
const range = (length) => Array.from({ length }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const draw = (chances, noise) => samplerWith(PURE, () => noise).sample(logitsOf(chances.map(Math.log)), []);
const chiSquare = (counts, chances) =>
  sum(chances.map((chance, at) => (counts[at] - chance * sum(counts)) ** 2 / (chance * sum(counts))));

/** One token for each trial: how often a draft that is still active holds the target's, and how often each was drawn. */
function simulate(drafts, q, { active = drafts.length, shared = true, trials = TRIALS } = {}) {
  const counts = [q, ...drafts].map(() => [0, 0, 0]);
  let accepted = 0;
  for (let position = 0; position < trials; position++) {
    const noiseOf = (rows, seed = 1) => listNoise(seed, position, drafts.length, rows);
    const target = draw(q, noiseOf(range(drafts.length), shared ? 1 : 2));
    const proposed = drafts.map((p, row) => draw(p, noiseOf([row])));
    for (const [who, token] of [target, ...proposed].entries()) counts[who][token]++;
    if (proposed.slice(0, active).includes(target)) accepted++;
  }
  return { acceptance: accepted / trials, counts };
}

const lemma = (K) =>
  sum(Q.map((_, j) => K / sum(Q.map((_, i) => Math.max(Q[i] / Q[j], P[i] / P[j]) + ((K - 1) * Q[i]) / Q[j]))));

describe('one token', () => {
  it('follows the worked case', () => {
    const outcome = (rows) => {
      const noiseOf = (among) => (token) => -Math.log(Math.min(...among.map((row) => row[token])));
      return [...rows.map((row) => draw(P, noiseOf([row]))), draw(Q, noiseOf(rows))];
    };
    const first = [0.9, 0.3, 1.2];
    expect(outcome([first, [0.2, 1.5, 0.4]])).toEqual([1, 0, 2]);
    expect(outcome([first, [0.1, 1.5, 0.4]])).toEqual([1, 0, 0]);
  });

  it.each([
    [1, 0.6308, 0.63, 0.29],
    [2, 0.7466, 0.774, 0.483],
    [4, 0.8427, 0.898, 0.711],
    [8, 0.9102, 0.972, 0.898],
  ])('is accepted as the list matching lemma says, with %i drafts', (K, bound, coupled, uncoupled) => {
    const drafts = Array(K).fill(P);
    expect(lemma(K)).toBeCloseTo(bound, 4);
    expect(Math.abs(simulate(drafts, Q).acceptance - coupled)).toBeLessThan(0.007);
    expect(simulate(drafts, Q, { shared: false, trials: 4000 }).acceptance).toBeCloseTo(uncoupled, 1);
  });

  it('has the right distribution in the target and in each of several different drafts', () => {
    const drafts = [P, [0.1, 0.1, 0.8], [0.34, 0.33, 0.33]];
    const { counts } = simulate(drafts, Q);
    // The 99.9th percentile for two degrees of freedom.
    for (const [who, chances] of [Q, ...drafts].entries()) expect(chiSquare(counts[who], chances)).toBeLessThan(13.8);
  });

  it('is accepted always, sometimes and never at the edges', () => {
    const few = { trials: 4000 };
    const certain = [1, 0, 0];
    expect(simulate([Q, Q], Q, few).acceptance).toBe(1);
    expect(simulate([certain, certain, certain], Q, few).acceptance).toBeCloseTo(0.2, 1);
    expect(simulate([certain, certain], [0, 0.5, 0.5], few).acceptance).toBe(0);
    expect(Math.abs(simulate([P, P], Q, { active: 1 }).acceptance - 0.504)).toBeLessThan(0.007);
  });

  it('is accepted more often still by two children that are ranked by the noise', () => {
    const sampler = createSampler(PURE, 1);
    const hits = range(TRIALS).filter((position) => {
      const children = sampler.rank(logitsOf(P.map(Math.log)), { length: position }, [], 3).slice(0, 2);
      return children.some(({ token }) => token === draw(Q, gumbelNoise(1, position)));
    });
    expect(Math.abs(hits.length / TRIALS - 0.889)).toBeLessThan(0.007);
  });
});

describe('a reply', () => {
  const listed = (table, options, seed, job = {}) => {
    const drafter = new ListDrafter(modelOf(table), options, PURE, seed);
    return run({ drafter, sampler: drafter.sampler, treeSize: 40, ...job });
  };

  it('in the strong form is plain decoding’s and the tree’s, for any drafter, length and number of drafts', async () => {
    const shape = fc.record({ drafts: fc.integer({ min: 1, max: 6 }), length: fc.integer({ min: 1, max: 6 }) });
    const property = fc.asyncProperty(fc.nat(), shape, fc.boolean(), async (seed, options, useless) => {
      const sampler = createSampler(PURE, seed);
      const { tokens, notes } = await listed(
        useless ? randomTable(9, 7) : similar,
        { ...options, form: 'strong' },
        seed,
      );
      expect(notes).toEqual([]);
      expect(tokens).toEqual(plainly(sampler, 30));
      expect((await run({ sampler, drafter: new ModelDrafter(modelOf(similar)) })).tokens).toEqual(tokens);
    });
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });

  it('in the conditional form has whole blocks when the draft is the target, and depends only on the drafts’ tokens', async () => {
    const options = { drafts: 4, length: 3, form: 'conditional' };
    const { stats, tokens } = await listed(truth, options, 3, { maxTokens: 41 });
    expect(stats.steps.map(({ emitted }) => emitted)).toEqual(Array(10).fill(4));
    const shifted = (text) => truth(text).map((logit) => logit + 2);
    expect((await listed(shifted, options, 3, { maxTokens: 41 })).tokens).toEqual(tokens);
  });

  it.each(['strong', 'conditional'])('in the %s form has the target’s joint distribution', async (form) => {
    const chain = [Q, [0.6, 0.3, 0.1], P];
    const markov = (text) => chain[text.at(-1) % 3].map(Math.log);
    const counts = Array(27).fill(0);
    for (let seed = 0; seed < 4000; seed++) {
      const job = { target: modelOf(markov), maxTokens: 4 };
      const { tokens } = await listed(() => P.map(Math.log), { drafts: 3, length: 2, form }, seed, job);
      counts[9 * tokens[1] + 3 * tokens[2] + tokens[3]]++;
    }
    const first = chain[PROMPT.at(-1) % 3];
    const exact = range(27).map((code) => {
      const [a, b, c] = [Math.floor(code / 9), Math.floor(code / 3) % 3, code % 3];
      return sum(first.map((chance, token) => chance * chain[token][a])) * chain[a][b] * chain[b][c];
    });
    // The 99.9th percentile for 26 degrees of freedom.
    expect(chiSquare(counts, exact)).toBeLessThan(54.1);
  });
});
