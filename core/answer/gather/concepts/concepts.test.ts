import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toFourPlaces } from '../../../learning/testing.ts';
import { shownText } from '../excerpts.ts';
import { compressConcepts, conceptScore, standsOut, tailChance } from './concepts.ts';
import { alignConcepts } from './graphs.ts';
import { labelsOf, parsePenman } from './penman.ts';
import { wordsIn } from './word-spans.ts';

const kept = (...args) => standsOut(...args).flatMap((is, at) => (is ? at + 1 : []));
const context = {
  db: { prepare: () => ({ all: () => [] }) },
  surpriseAt: async (text) => wordsIn(text).map(({ start, end, word }) => ({ start, end, nats: word.length })),
};
const compress = async (text, more) => (await compressConcepts([{ text, ...more }], context))[0];

test('a concept is scored by the mean of 1/p, or of its log', () => {
  const nats = [0.5, 0.1].map((chance) => -Math.log(chance));
  expect(toFourPlaces([conceptScore(nats, 'inverse'), conceptScore(nats)])).toEqual([6, 1.4979]);
});

test('Student’s tail has its tabled values', () => {
  const tails = [
    [1.44673, 4],
    [0.96449, 4],
    [0, 4],
    [3.85794, 4],
    [12.706, 1],
    [2.571, 5],
    [2.228, 10],
  ].map((pair) => tailChance(...pair));
  expect(toFourPlaces(tails)).toEqual([0.2215, 0.3894, 1, 0.0182, 0.05, 0.05, 0.05]);
});

test('only high scores stand out, unless the test has two sides', () => {
  expect([kept([1, 1, 2, 4, 12]), kept([1, 1, 2, 4, 12], { twoSided: true })]).toEqual([[5], [1, 2, 5]]);
  const swamped = [...new Array(18).fill(1), 50, 1e6];
  expect([kept(swamped), kept(swamped.map(Math.log))]).toEqual([[20], [19, 20]]);
  expect([standsOut([1, 9]), standsOut([0.1, 0.1, 0.1])]).toEqual([undefined, undefined]);
});

test('a higher alpha drops nothing, and the scale of the scores does not matter', () => {
  const holds = (scores) => {
    expect(kept(scores, { alpha: 0.6 })).toEqual(expect.arrayContaining(kept(scores)));
    expect(kept(scores.map((score) => score * 8))).toEqual(kept(scores));
  };
  fc.assert(fc.property(fc.uniqueArray(fc.nat(99), { minLength: 3 }), holds), { seed: 1 });
});

test('negations, numbers and names stay, within the sentences that are shown', async () => {
  expect(shownText(await compress('The drug did not reduce pain in 2019'))).toBe('not reduce 2019');
  const text = 'Anna pays $1,200 or 5 kg of tea, extraordinarily. Bob isn’t in.';
  expect(shownText(await compress(text, { shown: [{ start: 0, end: 49 }] }))).toBe('Anna $1,200 5 kg extraordinarily');
  expect((await compress('name | weight\nunbelievable | 4')).shown).toBeUndefined();
});

test('spans are in order and inside their text', async () => {
  const holds = async (text) => {
    const bounds = ((await compress(text)).shown ?? []).flatMap(({ start, end }) => [start, end]);
    expect([0, ...bounds, text.length]).toEqual([0, ...bounds, text.length].sort((a, b) => a - b));
  };
  await fc.assert(fc.asyncProperty(fc.string({ unit: 'grapheme', size: 'medium' }), holds), { seed: 1 });
});

test('a graph’s nodes become the words of its sentence', () => {
  const sentence = 'Anna Marsh didn’t open the mills in March 1999.';
  const [graph] = parsePenman(`# ::id 1 ::snt ${sentence}\r\n# ::logprobs o=-2,-1\r
    (o / open-01~e.3 :polarity - :ARG0 (p / person :name (n / name :op2 "Marsh" :op1 "Anna"~e.0))
       :ARG1 (m / mill :poss p) :time (d / date-entity :month 3 :year 1999))`);
  expect(labelsOf(graph.root).map(({ text }) => text)).toEqual([
    'open',
    'not',
    'person',
    'Anna Marsh',
    'mill',
    'March 1999',
  ]);
  const concepts = alignConcepts(graph, sentence, { start: 0, end: sentence.length });
  expect(concepts.map(({ start, end }) => sentence.slice(start, end))).toEqual([
    'Anna',
    'Marsh',
    'didn’t',
    'open',
    'mills',
    'March',
    '1999',
  ]);
  expect(concepts[3]).toMatchObject({ isVital: false, nats: [2, 1] });
});

test.each([
  ['# ::snt a\n(a / b\n  :c (d e))', /Line 3: a slash is missing/],
  ['# ::snt a\n(a / b :c', /Line 2: a value is missing/],
  ['\n(a / b)', /Line 2: .*::snt/],
  ['# ::snt a\n# ::logprobs a=high\n(a / b)', /log-probability/],
  [`# ::snt a\n${'(a / b :c '.repeat(300)}`, /nested/],
])('malformed PENMAN is refused with its line', (text, message) => {
  expect(() => parsePenman(text)).toThrow(message);
});

test('any text is read as graphs or refused as such', () => {
  const piece = fc.constantFrom('(', ')', '/', ' a ', ' :op1 ', '"', ' name ', '\n# ::snt x\n', '~');
  const holds = (pieces) => {
    try {
      for (const { root } of parsePenman(pieces.join(''))) labelsOf(root);
    } catch (error) {
      expect(error.code).toBe('invalid-input');
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 30 }), holds), { seed: 1, numRuns: 500 });
});
