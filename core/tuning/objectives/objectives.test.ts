import { describe, expect, test } from 'vitest';
import { dot, mean, toUnit } from '../../learning/maths.ts';
import { drawGamma, seededRandom } from '../../learning/random.ts';
import { slopeError, toFourPlaces } from '../../learning/testing.ts';
import { adapt, untrainedAdapter } from '../../search/adapter.ts';
import { FROM_ANSWERS, FROM_PASSAGES, FROM_VERDICTS } from '../recipe.ts';
import { lossAt, overLogits, trainAdapter } from '../trainer.ts';
import { infoNce } from './contrastive.ts';
import { baseReward, drawPassage, drawVerdicts, policy, policyLoss } from './policy.ts';
import { alphaAt, guideScore, prioritySample, renyi, renyiBound } from './renyi.ts';
import { gammaMean, pairWeights, reweighted, weightedLoss } from './reweighting.ts';

const random = seededRandom(1);
const randomUnit = () => toUnit(Float32Array.from({ length: 48 }, () => random() - 0.5));
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Passage n lies at a cosine of 0.5 - n / 50 from the question, each on an axis of its own. */
function lessonOf(more = {}) {
  const axis = (at) => Float32Array.from({ length: 48 }, (_, place) => Number(place === at));
  const pool = Array.from({ length: 12 }, (_, id) => id);
  const vectors = pool.map((id) => {
    const cosine = 0.5 - id / 50;
    return axis(id + 1).map((value, at) => (at === 0 ? cosine : value * Math.sqrt(1 - cosine ** 2)));
  });
  const keyword = new Map(pool.map((id) => [id, 0]));
  const none = async () => undefined;
  const vectorOf = (id) => vectors[id];
  return { vector: axis(0), helpful: [], unhelpful: [], pool, keyword, vectorOf, judge: none, read: none, ...more };
}
const stepOf = (lesson) => ({
  batch: [lesson],
  progress: 1,
  random,
  cosineOf: (id) => dot(lesson.vector, lesson.vectorOf(id)),
});
const ranking = (lesson, adapter) => {
  const cosine = (id) => dot(adapt(adapter, lesson.vector), lesson.vectorOf(id));
  return lesson.pool.toSorted((a, b) => cosine(b) - cosine(a));
};

describe('Bayesian reweighting', () => {
  const logits = [4, 4, 1].map(Math.log);

  test('is InfoNCE with weights of 1', () => {
    const losses = [infoNce(logits), weightedLoss(logits, [1, 1, 1]), weightedLoss(logits, [1, 1, 1], true)];
    expect(toFourPlaces(losses.map(({ value }) => value))).toEqual([0.8109, 0.8109, 0.4855]);
  });

  test('gives the posterior’s weights, their loss and its slopes', () => {
    const weights = pairWeights(logits, gammaMean);
    expect(toFourPlaces(weights)).toEqual([2.1429, 0.4808, 0.495]);
    const averaged = (some) => weightedLoss(some, weights, true);
    expect(toFourPlaces([averaged(logits).value, weightedLoss(logits, weights).value])).toEqual([0.132, 0.2485]);
    expect(toFourPlaces(averaged(logits).slopes)).toEqual([-0.1236, 0.0983, 0.0253]);
    expect(slopeError(averaged, logits)).toBeLessThan(1e-6);
  });

  test('draws from a Gamma distribution by its rate', () => {
    const draws = Array.from({ length: 100_000 }, () => drawGamma(5, 10, random));
    expect(Math.min(...draws)).toBeGreaterThan(0);
    expect(Math.abs(mean(draws) / 0.5 - 1)).toBeLessThan(0.02);
    expect(Math.abs(mean(draws.map((draw) => (draw - 0.5) ** 2)) / 0.05 - 1)).toBeLessThan(0.02);
  });

  test('stays finite at extreme logits, and costs nothing without negatives', () => {
    const { value, slopes } = reweighted()([100, 900, -900], random);
    expect([value, ...slopes].every(Number.isFinite)).toBe(true);
    expect(reweighted(true)([3], random).value).toBeCloseTo(0, 12);
  });

  test('never takes a positive or its copy for a negative', async () => {
    const plain = lessonOf();
    const lesson = lessonOf({ helpful: [3, 4], vectorOf: (id) => plain.vectorOf(id === 9 ? 3 : id) });
    const { passages } = await FROM_PASSAGES.reweighting(lesson, stepOf(lesson));
    expect(passages.slice(1)).toEqual([0, 1, 2, 5, 6, 7, 8, 10, 11]);
  });
});

describe('the Rényi bound', () => {
  const sampleOf = (chances, reads = [0.8, 0.1, 0.3].map(Math.log)) =>
    chances.map((weight, at) => ({ weight, guide: Math.log(weight), read: reads[at] }));
  const whole = sampleOf([0.5, 0.3, 0.2]);
  const even = [0, 0, 0];

  test('is exact over the whole pool, and falls as alpha rises', () => {
    expect(toFourPlaces([0, 0.5, 1].map((alpha) => renyiBound(even, whole, alpha).value))).toEqual([
      -0.9163, -0.9999, -1.1121,
    ]);
    expect(toFourPlaces(renyiBound(even, whole, 0).slopes)).toEqual([0.3333, -0.25, -0.0833]);
    expect(toFourPlaces(renyiBound(even, whole, 1).slopes)).toEqual([0.1667, -0.0333, -0.1333]);
    expect(renyiBound(even, sampleOf([0.1, 0.1, 0.8]), 0).value).toBeCloseTo(Math.log(0.4), 10);
  });

  test.each([0, 0.3, 1])(
    'has the slopes of its finite differences at alpha %d, whatever constant is added',
    (alpha) => {
      for (let trial = 0; trial < 20; trial++) {
        const logits = even.map(() => 6 * random());
        const sample = even.map(() => ({ weight: random(), guide: 5 * random(), read: -500 * random() }));
        const { value, slopes } = renyiBound(logits, sample, alpha);
        expect(slopeError((some) => renyiBound(some, sample, alpha), logits)).toBeLessThan(1e-6);
        expect(total(slopes)).toBeCloseTo(0, 10);
        const raised = sample.map((drawn) => ({ ...drawn, guide: drawn.guide - 3 }));
        expect(
          renyiBound(
            logits.map((logit) => logit + 7),
            raised,
            alpha,
          ).value,
        ).toBeCloseTo(value, 8);
        const alike = sample.map((drawn) => ({ ...drawn, read: -2 }));
        expect(toFourPlaces(renyiBound(logits, alike, 0).slopes)).toEqual(even);
      }
    },
  );

  test('samples by priority, without bias', () => {
    const chances = [0.5, 0.3, 0.15, 0.05];
    const draws = [0.9, 0.8, 0.1, 0.5];
    const kept = prioritySample(chances, 2, () => draws.shift());
    expect(kept.map(({ at }) => at)).toEqual([2, 0]);
    expect(toFourPlaces(kept.map(({ weight }) => weight))).toEqual([0.375, 0.5]);
    const values = [1, -2, 5, 10];
    const estimate = () => total(prioritySample(chances, 2, random).map(({ at, weight }) => weight * values[at]));
    expect(mean(Array.from({ length: 50_000 }, estimate))).toBeCloseTo(dot(chances, values), 1);
  });

  test('weighs a short answer’s words more, and lowers alpha through the first round', () => {
    expect(toFourPlaces([4, 1, 0.5].map((ratio) => guideScore(0, 0, 5, ratio)))).toEqual([1.6931, 1, 1]);
    expect(toFourPlaces([0, 1 / 6, 1 / 3, 1].map(alphaAt))).toEqual([1, 0.5, 0, 0]);
  });

  test('finds the passage that makes the answer likely, and needs no reader at alpha 1', async () => {
    const guide = new Map([0, 1, 2, 7].map((id) => [id, id === 0 ? 0.2 : 0]));
    const lesson = lessonOf({ guide, read: async (id) => (id === 7 ? -1 : -30) });
    expect(ranking(lesson, await trainAdapter([lesson], [[FROM_ANSWERS.renyi]], random))[0]).toBe(7);
    const unread = { ...lesson, read: () => Promise.reject(new Error('The reader was asked.')) };
    expect((await renyi(() => 1)(unread, stepOf(unread))).passages).toHaveLength(4);
  });
});

describe('the policy gradient', () => {
  test('rewards only the mistakes of the top k', async () => {
    const cases = [
      [true, false],
      [false, true],
      [true, true],
      [false, false],
    ];
    expect(cases.map(([isRelevant, isInTop]) => baseReward(isRelevant, isInTop))).toEqual([1, -1, 0, 0]);
    const lesson = lessonOf({ judge: async (id) => (id < 5 ? 9 : -9) });
    expect(await trainAdapter([lesson], [[policy]], random)).toEqual(untrainedAdapter([lesson.vector]));
  });

  test('has the mean gradient of REINFORCE’s sampled actions', () => {
    const chance = 0.8;
    const reinforce = (action, p) => -(2 * action - 1) * Math.log(action ? p : 1 - p);
    const slope = (action) => (reinforce(action, chance + 1e-6) - reinforce(action, chance - 1e-6)) / 2e-6;
    expect(toFourPlaces([reinforce(1, chance), slope(1), reinforce(0, chance), slope(0)])).toEqual([
      0.2231, -1.25, -1.6094, -5,
    ]);
    const sampled = mean(Array.from({ length: 100_000 }, () => slope(Number(random() < chance))));
    // The chance moves half as far as the cosine.
    expect(2 * policyLoss([2 * chance - 1], [1]).slopes[0]).toBeCloseTo(sampled, 1);
    expect(slopeError((cosines) => policyLoss(cosines, [1, -1, 0]), [0.6, 0.1, 0.3])).toBeLessThan(1e-8);
  });

  test('moves a miss into the top five, and a wrong passage out', async () => {
    const lesson = lessonOf({ helpful: [6], judge: async (id) => (id === 4 ? -9 : 0) });
    const top = ranking(lesson, await trainAdapter([lesson], [[policy], [policy]], random)).slice(0, 5);
    expect([top.includes(6), top.includes(4)]).toEqual([true, false]);
  });

  test('draws from its three sources in their shares', () => {
    const lesson = lessonOf({ helpful: [99], keyword: new Map([[50, 1]]) });
    const draws = Array.from({ length: 10_000 }, () => drawPassage(lesson, () => 0, random));
    const share = (wanted) => mean(draws.map((id) => Number(wanted(id))));
    const gaps = [share((id) => id < 12) - 0.5, share((id) => id === 50) - 0.3, share((id) => id === 99) - 0.2];
    expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(0.02);
  });

  test('takes the user’s word over the judge’s, and skips a verdict that fails or is unsure', async () => {
    const lesson = lessonOf({ unhelpful: [0], judge: async (id) => [9, 9, 0.5][id] });
    const all = await Promise.all(Array.from({ length: 50 }, () => drawVerdicts(lesson, stepOf(lesson))));
    expect(new Map(all.flatMap((verdicts) => [...verdicts]))).toEqual(
      new Map([
        [0, false],
        [1, true],
      ]),
    );
  });
});

describe('the adapter', () => {
  test('has the gradient of its finite differences', () => {
    const passages = Array.from({ length: 6 }, randomUnit);
    const { loss } = overLogits([], infoNce);
    const at = (moved) => {
      const { value, gradient } = lossAt(Float32Array.from(moved), passages, loss);
      return { value, slopes: [...gradient] };
    };
    expect(
      slopeError(
        at,
        [...randomUnit()].map((value) => 1.5 * value),
        1e-3,
      ),
    ).toBeLessThan(1e-3);
  });

  test.each([...Object.values(FROM_PASSAGES), FROM_VERDICTS.contrastive])(
    'learns a passage, alike for one seed (%#)',
    async (objective) => {
      const lesson = lessonOf({ helpful: [9] });
      const before = lesson.pool.map((id) => [...lesson.vectorOf(id)]);
      const adapter = await trainAdapter([lesson], [[objective]], seededRandom(3));
      expect(ranking(lesson, adapter)[0]).toBe(9);
      expect(await trainAdapter([lesson], [[objective]], seededRandom(3))).toEqual(adapter);
      expect(lesson.pool.map((id) => [...lesson.vectorOf(id)])).toEqual(before);
    },
  );

  test('changes nothing untrained, on another subject, at another width or when damaged', async () => {
    const lesson = lessonOf({ helpful: [9] });
    const adapter = await trainAdapter([lesson], [[FROM_PASSAGES.contrastive]], random);
    expect(adapt(untrainedAdapter([lesson.vector]), lesson.vector)).toEqual(lesson.vector);
    const [unrelated, narrow] = [lesson.vectorOf(11), toUnit(new Float32Array(40).fill(1))];
    expect(adapt(adapter, unrelated)).toBe(unrelated);
    expect(adapt(adapter, narrow)).toBe(narrow);
    expect(adapt(adapter.with(50, Number.NaN), lesson.vector)).toBe(lesson.vector);
  });
});
