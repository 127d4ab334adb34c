import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { advantages, clipped, groupLoss } from '../../bench/evidence/training/policy-gradient.ts';
import { cachedJudge } from '../tuning/judge.ts';
import { likeliestList, logChanceOfList, logChanceOfMask, maskEntropy, negated, sampleList } from './choices.ts';
import { containsGold, isRight, wordF1 } from './grading.ts';
import { fitHead, scoreOf } from './head.ts';
import { seededRandom } from './random.ts';
import { slopeError, toFourPlaces } from './testing.ts';

const SCORES = [Math.log(3), Math.log(2), 0];
const LISTS = [[], [0], [1], [0, 1], [1, 0]];
const CHANCES = [1 / 6, 1 / 6, 1 / 12, 1 / 3, 1 / 4];
const someScores = fc.array(fc.double({ min: -6, max: 6, noNaN: true }), { minLength: 2, maxLength: 6 });

test('lists have their Plackett-Luce chances, whatever is added to every score', () => {
  for (const shift of [0, 500]) {
    const chances = LISTS.map((list) =>
      Math.exp(
        logChanceOfList(
          SCORES.map((score) => score + shift),
          list,
        ).value,
      ),
    );
    expect(toFourPlaces(chances)).toEqual(toFourPlaces(CHANCES));
  }
});

test('lists are drawn with those chances', () => {
  const random = seededRandom(1);
  const drawn = Array.from({ length: 20_000 }, () => String(sampleList(SCORES, random)));
  for (const [at, list] of LISTS.entries()) {
    expect(Math.abs(drawn.filter((each) => each === String(list)).length / 20_000 - CHANCES[at])).toBeLessThan(0.015);
  }
});

test('a drawn list is distinct and in range, and its slopes match finite differences', () => {
  const holds = (scores, seed) => {
    const list = sampleList(scores, seededRandom(seed));
    expect(new Set(list).size).toBe(list.length);
    expect(list.filter((index) => index >= scores.length - 1)).toEqual([]);
    expect(slopeError((moved) => logChanceOfList(moved, list), scores)).toBeLessThan(1e-5);
    expect(
      slopeError(
        (moved) =>
          logChanceOfMask(
            moved,
            list.map((index) => index % 2 === 0),
          ),
        scores,
      ),
    ).toBeLessThan(1e-5);
    expect(slopeError(maskEntropy, scores)).toBeLessThan(1e-5);
  };
  fc.assert(fc.property(someScores, fc.nat(), holds), { seed: 1 });
});

test('the likeliest list ends at the stop item, and is never empty', () => {
  expect(likeliestList([2, -1, 0.5, 0])).toEqual({ list: [0, 2], isWeak: false });
  expect(likeliestList([2, -1, 0.5, 3])).toEqual({ list: [0], isWeak: true });
});

test('advantages are standardised within a group', () => {
  expect(toFourPlaces(advantages([0.9, 2.5, 0.9, -0.3]))).toEqual([-0.1005, 1.5076, -0.1005, -1.3065]);
  expect(advantages([2, 2, 2])).toEqual([0, 0, 0]);
});

test('the objective is clipped, and the divergence is 0 at the reference', () => {
  expect(clipped(1.5, 1)).toEqual({ value: 1.2, slope: 0 });
  expect(clipped(1.5, -1)).toEqual({ value: -1.5, slope: -1.5 });
  const episode = { logChance: logChanceOfList };
  const own = logChanceOfList(SCORES, [0]).value;
  expect(
    groupLoss(episode, [{ action: [0], advantage: 0, drawn: own, reference: own }], SCORES, 0.05).value,
  ).toBeCloseTo(0, 12);
  const rollouts = [{ action: [0], advantage: 0.7, drawn: own + 0.1, reference: own - 0.4 }];
  expect(
    slopeError((scores) => groupLoss({ ...episode, bonus: maskEntropy }, rollouts, scores, 0.05), SCORES),
  ).toBeLessThan(1e-6);
});

test('a head learns the rate at which a feature comes with a yes', () => {
  const examples = [true, true, true, false].map((yes) => ({
    items: [{ x: 1 }],
    loss: (scores) => negated(logChanceOfMask(scores, [yes])),
  }));
  expect(scoreOf(fitHead(examples, { ridge: 0 }), { x: 1, unknown: 9 })).toBeCloseTo(Math.log(3), 2);
});

test('the judge is asked once for each model, order and answer', async () => {
  const [logChances, memory] = [vi.fn(async () => [-1]), new Map()];
  const ask = (id, raw, reply) => cachedJudge({ id, logChances }, memory).logChances({ raw }, reply);
  for (const _ of [1, 2]) {
    for (const asked of [
      ['m', 'A B', 'x'],
      ['m', 'B A', 'x'],
      ['m', 'A B', 'y'],
      ['n', 'A B', 'x'],
    ])
      await ask(...asked);
  }
  expect(logChances).toHaveBeenCalledTimes(4);
});

test('a gold answer counts only as whole words, and a yes only alone', () => {
  expect(containsGold('In the Rhine valley.', ['The rhine Valley'])).toBe(true);
  expect(containsGold('1984', ['19'])).toBe(false);
  expect(containsGold('', ['the'])).toBe(false);
  expect([isRight('Yes.', ['yes']), isRight('yes or no', ['yes'])]).toEqual([true, false]);
  expect(wordF1('the red mill', ['mill'])).toBeCloseTo(2 / 3);
});
