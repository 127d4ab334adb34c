import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ModelDrafter } from '../drafters/model-drafter.ts';
import { createSampler } from '../samplers/sampler.ts';
import { randomTable } from '../testing/table-backend.ts';
import { modelOf, PURE, plainly, run, similar } from '../testing/toy-decode.ts';
import { CONTEXT_SIZE, corrections, divergence, HEAD_SIZE, lossOver } from './head.ts';
import { createLearner, ensembleShares } from './learners.ts';
import { DEFAULT_TUNING, OnlineCorrection } from './online-correction.ts';

const RULES = ['gradient', 'optimistic', 'ensemble'];
const P = [0.7, 0.2, 0.1];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const near = (values) => values.map((value) => expect.closeTo(value, 3));
const softmax = (logits) => logits.map((logit) => Math.exp(logit) / sum(logits.map(Math.exp)));
const drafted = ({ parts }) =>
  softmax([0, 1, 2].map((at) => sum(parts.map(({ share, weights }) => share * weights[at]))));
const acceptance = (p, q) => sum(p.map((chance, at) => Math.min(chance, q[at])));

/** Three free logits. */
const toward = (wanted) => (weights) => {
  const { loss, errors } = divergence({ logits: [0, 0, 0], rest: -100 }, [...weights], wanted);
  return { loss, gradient: { indices: [0, 1, 2], values: errors } };
};

function play(rule, rate, targets, bound = 1000) {
  const learner = createLearner(rule, { size: 3, rate, bound });
  const rounds = targets.map((p) => {
    const q = drafted(learner);
    learner.update(toward(p));
    return {
      loss: sum(p.map((chance, at) => chance * Math.log(chance / q[at]))),
      accepted: acceptance(p, q),
      gradient: q.map((chance, at) => chance - p[at]),
    };
  });
  return { learner, rounds, regret: sum(rounds.map(({ loss }) => loss)) };
}

describe('the update rules', () => {
  it('take the worked first step', () => {
    const { loss, gradient } = toward(P)([0, 0, 0]);
    expect([loss, ...gradient.values]).toEqual(near([0.2968, -0.3667, 0.1333, 0.2333]));
    const [plain, optimistic] = ['gradient', 'optimistic'].map((rule) => drafted(play(rule, 1, [P]).learner));
    expect([...plain, acceptance(P, plain)]).toEqual(near([0.464, 0.2814, 0.2546, 0.764]));
    expect([...optimistic, acceptance(P, optimistic)]).toEqual(near([0.5991, 0.2204, 0.1805, 0.8991]));
    expect(ensembleShares([1, 0.9, 1.2])).toEqual(near([0.2595, 0.7054, 0.0351]));
  });

  it('return to the base point once the hint is zero', () => {
    const { learner } = play('optimistic', 1, [P]);
    learner.update(() => ({ loss: 0, gradient: { indices: [], values: [] } }));
    expect(drafted(learner)).toEqual(near([0.464, 0.2814, 0.2546]));
  });

  it.each([
    [100, 0.0459],
    [1000, 0.0146],
    [10_000, 0.0046],
  ])('have a mean regret that falls, over %i rounds, and bounds acceptance', (count, mean) => {
    const { regret, rounds } = play('gradient', 1 / Math.sqrt(count), Array(count).fill(P));
    expect(regret / count).toBeCloseTo(mean, 4);
    expect(sum(rounds.map(({ accepted }) => accepted)) / count).toBeGreaterThan(1 - Math.sqrt(regret / (2 * count)));
  });

  it('keep within their regret bounds on a target that drifts', () => {
    const [count, bound] = [4000, 1];
    const best = Array.from({ length: count }, (_, t) => [0, 1, 2].map((at) => Math.sin(t / 400 + 2 * at)));
    const distance = (a, b) => Math.hypot(...a.map((value, at) => value - (b?.[at] ?? 0)));
    const path = sum(best.slice(1).map((weights, t) => distance(weights, best[t])));
    const [D, G, rate] = [2 * bound * Math.sqrt(3), Math.SQRT2, 0.2];
    const [gradient, optimistic, ensemble] = RULES.map((rule) => play(rule, rate, best.map(softmax), bound));
    const hintErrors = sum(
      optimistic.rounds.map((round, t, all) => distance(round.gradient, all[t - 1]?.gradient) ** 2),
    );
    expect(gradient.regret).toBeLessThan((D ** 2 + D * path) / rate + (rate * G ** 2 * count) / 2);
    expect(optimistic.regret).toBeLessThan(rate * hintErrors + (D ** 2 + 2 * D * path) / (2 * rate));
    expect(ensemble.regret).toBeLessThan(Math.min(gradient.regret, Math.sqrt(count * (1 + path))));
    expect(gradient.regret).toBeLessThan(play('gradient', 0, best.map(softmax)).regret / 50);
  });
});

it('has a gradient that matches finite differences, and changes nothing at zero', () => {
  const unit = fc.double({ min: -1, max: 1, noNaN: true });
  const list = (length) => fc.array(unit, { minLength: length, maxLength: length });
  const weights = new Float32Array(HEAD_SIZE);
  const property = fc.property(list(3), list(CONTEXT_SIZE), fc.nat(), (logits, context, pick) => {
    const example = { tokens: [5, 9000, 77], logits, rest: 0.3, context, after: [4, 2], matchLengths: [0, 2, 6] };
    expect(corrections(example, weights, DEFAULT_TUNING)).toEqual([0, 0, 0]);
    const lossAt = lossOver([{ example, wanted: [0.6, 0.02, 0.03] }], DEFAULT_TUNING);
    const { indices, values } = lossAt(weights).gradient;
    const index = indices[pick % indices.length];
    const [above, below] = [1 / 64, -1 / 64].map((step) => {
      weights[index] = step;
      return lossAt(weights).loss;
    });
    weights[index] = 0;
    expect(sum(values.filter((_, at) => indices[at] === index))).toBeCloseTo(32 * (above - below), 3);
  });
  fc.assert(property, { seed: 8 });
});

describe('a draft that learns', () => {
  const habits = randomTable(1, 30, 2);
  const markov = (text) => habits(text.slice(-1));
  const ignorant = (text) => randomTable(2, 30, 0.5)(text.slice(-1));

  async function answer(correction, seed, table = markov) {
    const drafter = Object.assign(new ModelDrafter(modelOf(ignorant)), { correction });
    const sampler = createSampler(PURE, seed);
    const { tokens, stats } = await run({ target: modelOf(table), drafter, sampler, treeSize: 6 });
    expect(tokens).toEqual(plainly(sampler, 30, undefined, table));
    return stats.targetPasses;
  }

  it.each(RULES)('by the %s rule needs fewer passes for the same text, also after it is saved', async (rule) => {
    const correction = new OnlineCorrection(rule);
    for (let seed = 0; seed < 12; seed++) await answer(correction, seed);
    const restored = new OnlineCorrection(rule);
    expect(restored.restore(correction.save())).toBe(true);
    expect(await answer(restored, 99)).toBeLessThan(0.7 * (await answer(undefined, 99)));
  });

  it('is bypassed while it hurts', async () => {
    const correction = new OnlineCorrection('gradient', { ...DEFAULT_TUNING, rate: 40 });
    const unlearnable = (text) => ignorant(text).map((logit, token) => logit + 0.1 * (similar(text)[token] ?? 0));
    for (const seed of [1, 2]) await answer(correction, seed, unlearnable);
    const { loss, frozenLoss, bypassed } = correction.stats();
    expect([loss > frozenLoss, bypassed]).toEqual([true, true]);
  });

  it('refuses a head with any byte changed, cut short, or of another rule', async () => {
    const correction = new OnlineCorrection('gradient');
    await answer(correction, 1);
    const saved = correction.save();
    const fresh = new OnlineCorrection('gradient');
    const property = fc.property(fc.nat(saved.length - 2), (at) => {
      const changed = Uint8Array.from(saved).with(at, saved[at] ^ 0x55);
      if (fresh.restore(changed)) expect(fresh.save()).toEqual(saved);
      expect(fresh.restore(saved.subarray(0, at))).toBe(false);
    });
    fc.assert(property, { seed: 9, numRuns: 20 });
    expect(new OnlineCorrection('ensemble').restore(saved)).toBe(false);
  });
});
