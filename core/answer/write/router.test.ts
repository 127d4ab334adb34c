import { expect, test } from 'vitest';
import { fitHead, scoresOf } from '../../learning/head.ts';
import { softmax } from '../../learning/maths.ts';
import { seededRandom } from '../../learning/random.ts';
import { slopeError, toFourPlaces } from '../../learning/testing.ts';
import { deferralLoss, fitRouter, RESPONDENTS, route } from './router.ts';

test.each([
  [0.1, 'target'],
  [0.3, 'draft'],
  [0.5, 'reader'],
])('at the price %s the %s is cheapest', (price, who) => {
  const outcomes = [{ features: { bias: 1 }, errors: { reader: 0.6, draft: 0.2, target: 0.1 } }];
  const prices = { reader: 0, draft: price, target: 1.42 * price };
  expect(route(fitRouter(outcomes, prices), { bias: 1 }, prices)).toBe(who);
});

test('the loss weighs each answerer by what it saves', () => {
  const { value, slopes } = deferralLoss([0, 0, 0], [1, 0.1, 0.142]);
  expect(toFourPlaces([value, ...slopes])).toEqual([1.9314, 0.586, -0.314, -0.272]);
  expect(toFourPlaces(deferralLoss([1, 2, 3], [0.4, 0.4, 0.4]).slopes)).toEqual([0, 0, 0]);
  expect(slopeError((scores) => deferralLoss(scores, [0, 1.1, 0.142]), [0.3, -1, 2])).toBeLessThan(1e-6);
});

test('with constant features, the chances become the shares of the weights', () => {
  const items = [{ a: 1 }, { b: 1 }, { c: 1 }];
  const examples = [
    [1, 0.1, 0.142],
    [0, 1.1, 0.142],
  ].map((costs) => ({ items, loss: (scores) => deferralLoss(scores, costs) }));
  const chances = softmax(scoresOf(fitHead(examples, { ridge: 0 }), items));
  for (const [at, weight] of [1.1, 0.9, 1.816].entries()) expect(chances[at]).toBeCloseTo(weight / 3.816, 3);
});

test('it finds who is best in each region, and never routes to one that is not at hand', () => {
  const random = seededRandom(1);
  const outcomes = Array.from({ length: 300 }, (_, at) => ({
    features: { bias: 1, x: Math.cos(at * 2.0944) + random() / 2, y: Math.sin(at * 2.0944) + random() / 2 },
    errors: Object.fromEntries(RESPONDENTS.map((name, index) => [name, Number(index !== at % 3)])),
  }));
  const routes = (prices) => {
    const head = fitRouter(outcomes, prices);
    return outcomes.map(({ features }) => route(head, features, prices));
  };
  expect(
    routes({ reader: 0, draft: 0.1, target: 0.2 }).filter((who, at) => who === RESPONDENTS[at % 3]).length,
  ).toBeGreaterThan(285);
  expect(routes({ reader: 0, target: 0.2 })).not.toContain('draft');
});
