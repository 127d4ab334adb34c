import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lossy } from '../../../bench/lossy.ts';
import { draw, seededRandom } from '../../learning/random.ts';
import { ModelDrafter } from '../drafters/model-drafter.ts';
import { createSampler } from '../samplers/sampler.ts';
import { logitsOf } from '../testing/table-backend.ts';
import { GREEDY, modelOf, PURE, plainly, run, similar } from '../testing/toy-decode.ts';
import { Cascade, opinionOf } from './cascade.ts';
import { blend, CASCADE_RULES, totalVariation } from './rules.ts';

const opinion = (chances) => ({ beliefs: Float64Array.from(chances), chances: Float64Array.from(chances) });
const greedy = (chances) => opinionOf(logitsOf(Array.from(chances, Math.log)), [], GREEDY);
const [Q, P] = [
  [0.5, 0.3, 0.15, 0.05],
  [0.2, 0.6, 0.05, 0.15],
];
const [q, p] = [opinion(Q), opinion(P)];
const near = (values, digits = 4) => values.map((value) => expect.closeTo(value, digits));
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const distribution = fc
  .array(fc.double({ min: 0.01, max: 1, noNaN: true }), { minLength: 4, maxLength: 4 })
  .map((weights) => weights.map((weight) => weight / total(weights)));
const alphas = fc.double({ min: 0, max: 1, noNaN: true });

function cascading(rule, alpha, { draft = similar, sampling = PURE, seed = 5, children = 40, ...job } = {}) {
  const drafter = Object.assign(new ModelDrafter(modelOf(draft), { children }), { keepsLogits: true });
  const sampler = createSampler(sampling, seed);
  const shortcut = new Cascade({ rule, alpha, sampling, sampler, draftAfter: (text) => drafter.logitsAfter(text) });
  return run({ drafter, sampler, shortcut, ...job });
}

/** The paper's Algorithm 4, for one round. Gives its tokens. */
function chainRound(wanted, length, random) {
  const tokens = [];
  while (tokens.length < length) {
    const token = draw(q.chances, random);
    if (random() >= wanted[token] / Q[token]) {
      return [
        ...tokens,
        draw(
          wanted.map((chance, each) => Math.max(0, chance - Q[each])),
          random,
        ),
      ];
    }
    tokens.push(token);
  }
  return [...tokens, draw(wanted, random)];
}

const shares = (tokens) =>
  Float64Array.from(Q, (_, token) => tokens.filter((each) => each === token).length / tokens.length);

test.each([
  ['chow', 0.5],
  ['diff', 0.1],
  ['opt', 0.25],
  ['chow-log', 1.1421],
  ['diff-log', 0.0794],
  ['opt-log', 0.1985],
])('%s defers just below an alpha of %d', (rule, edge) => {
  expect(blend(rule, edge - 0.001, q, p)).toEqual({ chances: p.chances, deferred: 1 });
  expect(blend(rule, edge + 0.001, q, p)).toEqual({ chances: q.chances, deferred: 0 });
});

test.each([
  ['v1', 0.2, [0.6, 0.3, 0.025, 0.075], 0.125],
  ['v2', 0.42, [0.54, 0.42, 0.01, 0.03], 0.16],
  ['v3', 0.7, [0.54, 0.42, 0.01, 0.03], 0.16],
  ['v3', 0, [0.14, 0.72, 0.035, 0.105], 0.475],
  ['v3', 1, Q, 0],
])('%s at %d gives its blend and its rate of rejection', (rule, alpha, wanted, rejected) => {
  const { chances } = blend(rule, alpha, q, p);
  expect([...chances]).toEqual(near(wanted));
  expect(totalVariation(chances, q.chances)).toBeCloseTo(rejected, 4);
});

test('greedy V3 keeps the draft’s token from an alpha of two thirds', () => {
  expect([0.66, 0.67].map((alpha) => blend('v3', alpha, greedy(Q), greedy(P)).chances.indexOf(1))).toEqual([1, 0]);
});

test('the lossy baseline emits its own law', () => {
  const { chances, deferred } = lossy(0.5, q, p);
  expect([...chances, deferred]).toEqual(near([0.4, 0.4125, 0.1, 0.0875, 0.15]));
});

test('every blend is a distribution, and greedy OPT is Diff', () => {
  const holds = (a, b, alpha) => {
    for (const rule of CASCADE_RULES)
      expect(total(blend(rule, alpha, opinion(a), opinion(b)).chances)).toBeCloseTo(1, 9);
    const [opt, diff] = ['opt', 'diff'].map((rule) => blend(rule, alpha, greedy(a), greedy(b)).chances);
    expect(opt).toEqual(diff);
  };
  fc.assert(fc.property(distribution, distribution, alphas, holds), { seed: 1 });
});

test('OPT’s regret is bounded by how far the models are from the truth', () => {
  const holds = (truth, a, b, alpha) => {
    const gaps = (model) => truth.map((chance, token) => Math.abs(chance - model[token]));
    const rules = {
      opt: {
        loss: (model) => 1 - truth[model.indexOf(Math.max(...model))],
        bound: (model) => Math.max(...gaps(model)),
      },
      'opt-log': {
        loss: (model) => -total(truth.map((chance, token) => chance * Math.log(model[token]))),
        bound: (model) => -Math.log(Math.min(...model)) * total(gaps(model)),
      },
    };
    for (const [rule, { loss, bound }] of Object.entries(rules)) {
      const risks = [loss(a), loss(b) + alpha * totalVariation(opinion(b).chances, opinion(a).chances)];
      const { deferred } = blend(rule, alpha, opinion(a), opinion(b));
      expect(risks[deferred] - Math.min(...risks)).toBeLessThanOrEqual(bound(a) + bound(b) + 1e-9);
    }
  };
  fc.assert(fc.property(distribution, distribution, distribution, alphas, holds), { seed: 1 });
});

test.each([
  ['exact decoding', p.chances, 2.383],
  ['V3 at 0.7', blend('v3', 0.7, q, p).chances, 4.054],
])('the paper’s chain of five follows the blend of %s', (_, wanted, tokensPerPass) => {
  const random = seededRandom(1);
  const rounds = Array.from({ length: 40_000 }, () => chainRound(wanted, 5, random));
  expect(rounds.flat().length / rounds.length).toBeCloseTo(tokensPerPass, 1);
  expect(totalVariation(shares(rounds.flat()), wanted)).toBeLessThan(0.01);
});

test.each([
  ['v3', 0.7, 1],
  ['v1', 0.2, 2],
  ['opt', 0.3, 2],
])('the engine samples the blend of %s at %d, with %d children for a node', async (rule, alpha, children) => {
  const tokens = [];
  for (let seed = 0; seed < 400; seed++) {
    const job = { draft: () => Q.map(Math.log), target: modelOf(() => P.map(Math.log)), treeSize: 4, maxTokens: 50 };
    tokens.push(...(await cascading(rule, alpha, { ...job, seed, children })).tokens);
  }
  expect(totalVariation(shares(tokens), blend(rule, alpha, q, p).chances)).toBeLessThan(0.01);
});

test('the text does not depend on the tree, and takes fewer passes than exact text', async () => {
  const [small, large] = [await cascading('v3', 0.9, { treeSize: 1 }), await cascading('v3', 0.9, { maxTokens: 200 })];
  const exact = await run({ drafter: new ModelDrafter(modelOf(similar)), maxTokens: 200 });
  expect(large.tokens.slice(0, 30)).toEqual(small.tokens);
  expect(large.stats.targetPasses).toBeLessThan(exact.stats.targetPasses);
  expect(large.stats.speed.drift).toBeGreaterThan(0);
});

test.each([
  ['sampled', { ...PURE, temperature: 0.7, topK: 4, minP: 0.1, repeatPenalty: 1.3 }],
  ['greedy', GREEDY],
])('a rule that always defers gives the exact %s text', async (_, sampling) => {
  const { tokens, stats } = await cascading('chow', 0, { sampling });
  expect(tokens).toEqual(plainly(createSampler(sampling, 5), 30));
  expect(stats.speed).toMatchObject({ drift: 0, deferral: 1 });
});

test('a draft that fails leaves the rest to the target', async () => {
  const draft = (text) => (text.length < 12 ? similar(text) : expect.unreachable());
  const { tokens, notes } = await cascading('v3', 0.9, { draft });
  expect(tokens).toHaveLength(30);
  expect(notes).toContain('The draft stopped, so the rest of the answer is exact.');
});
