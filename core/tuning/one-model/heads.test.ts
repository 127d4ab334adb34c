import { expect, test } from 'vitest';
import { scoresOf } from '../../learning/head.ts';
import { dot, mean, toUnit } from '../../learning/maths.ts';
import { seededRandom } from '../../learning/random.ts';
import { slopeError, toFourPlaces } from '../../learning/testing.ts';
import { fitBasis, pooled } from './basis.ts';
import { clozeFrom } from './cloze.ts';
import { divergence, fitHeads, retrievalLoss, teacherShares } from './fit.ts';
import { questionKey, UNTRAINED } from './heads.ts';
import { layerFor } from './layers.ts';

const random = seededRandom(1);
const noise = (width = 16) => Float32Array.from({ length: width }, () => random() - 0.5);

test('the teacher goes by the mean over tokens, not their sum', () => {
  expect(toFourPlaces(teacherShares([[-1, -1, -1], [-2], [-3, -5]]))).toEqual([0.7054, 0.2595, 0.0351]);
});

test('the divergence raises negatives by gamma, and is 0 for a single candidate', () => {
  const shares = [0.75, 0.25];
  const values = [
    divergence([0, 0], shares),
    divergence([0, 0, 0], shares),
    divergence([0, 0, 0], shares, 5),
    divergence([3], [1]),
  ];
  expect(toFourPlaces(values.map(({ value }) => value))).toEqual([0.1308, 0.5363, 4.4511, 0]);
  expect(divergence([0, 0], shares).slopes).toEqual([-0.25, 0.25]);
  expect(slopeError((logits) => divergence(logits, shares, 5), [1, -2, -4])).toBeLessThan(1e-7);
});

test('the retrieval head has the gradient of its finite differences', () => {
  const reading = () => ({ question: toUnit(noise()), passages: [noise(), noise()].map(toUnit), shares: [0.7, 0.3] });
  const batch = [reading(), reading(), reading()];
  const weights = [...noise(32)].map((value) => value / 5);
  expect(slopeError((some) => retrievalLoss(some, batch[0], batch, 5), weights, 1e-3)).toBeLessThan(2e-3);
});

test('the layers are at a half and at two thirds', () => {
  const cuts = [30, 18, 12].map((layers) => [layerFor('retrieve', layers), layerFor('rerank', layers)]);
  expect(cuts).toEqual([
    [15, 20],
    [9, 12],
    [6, 8],
  ]);
});

test('the heads learn what the teacher favours, and stay untrained where it favours nothing new', () => {
  const readings = Array.from({ length: 80 }, () => {
    const passages = [noise(), noise(), noise()].map(toUnit);
    const question = toUnit(passages[0].map((value, at) => (at < 8 ? value : 2 * (random() - 0.5))));
    const features = passages.map((_, at) => ({ match: random() / 10, 'weakest match': at === 0 ? 0.2 : 0 }));
    return { question, passages, features, shares: [0.98, 0.01, 0.01] };
  });
  const heads = fitHeads(readings, random);
  const nearness = (some) =>
    mean(readings.map(({ question, passages }) => dot(questionKey(some, question), passages[0])));
  expect(nearness(heads)).toBeGreaterThan(nearness(UNTRAINED));
  expect(heads.rerank['weakest match']).toBeGreaterThan(10);
  const content = readings.map((reading) => ({
    ...reading,
    shares: teacherShares(scoresOf(UNTRAINED.rerank, reading.features).map((score) => [score])),
  }));
  expect(fitHeads(content, random).rerank).toEqual(UNTRAINED.rerank);
});

test('a basis keeps a huge value that all states share from making them alike', async () => {
  const state = () => noise(64).with(3, 500 + 100 * random());
  const basis = await fitBasis(Array.from({ length: 200 }, state));
  const [a, b] = [state(), state()];
  expect(dot(toUnit(a), toUnit(b))).toBeGreaterThan(0.999);
  expect(Math.abs(dot(pooled(basis, [a]), pooled(basis, [b])))).toBeLessThan(0.5);
  expect(pooled(basis, []).every(Number.isFinite)).toBe(true);
});

test('a cloze’s positive holds the blanked name and another, lies within two passages, and is not the source', () => {
  const shared = 'It was run by Edith Marsh until 1874.';
  const passages = ['In 1874 the mill passed from Edith Marsh to her son.', 'We saw Edith Marsh.', shared, 'Rain.'];
  expect(clozeFrom(passages, 0)).toEqual({
    question: 'Fill in the blank: In 1874 the mill passed from ___ to her son.',
    answer: 'Edith Marsh',
    positive: 2,
  });
  expect(clozeFrom([passages[0], passages[1], 'Rain.', shared], 0)).toBeUndefined();
});
