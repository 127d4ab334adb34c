import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { openingTokens } from '../../../engine/weigh.ts';
import { labelLogits } from '../../../models/own-server/weigh.ts';
import { keep } from './chooser.ts';
import { chanceOf, LABELS, probe, probePrompt, rankBy } from './helpfulness.ts';

const order = (items, scores) => rankBy(items, scores).map(({ item }) => item);

test('the chance comes from the difference of the logits, which orders otherwise than the raw one', () => {
  const [a, b] = [chanceOf([3, 1]), chanceOf([5, 6])];
  expect([a.toFixed(4), b.toFixed(4)]).toEqual(['0.8808', '0.2689']);
  expect([order(['a', 'b'], [a, b]), order(['a', 'b'], [3, 5])]).toEqual([
    ['a', 'b'],
    ['b', 'a'],
  ]);
  expect(chanceOf([103, 101])).toBe(a);
});

test('the gain in information is as high for a useless figure as for a helpful one, so the chance ranks', () => {
  const gain = (p) => p * Math.log(p / 0.5) + (1 - p) * Math.log((1 - p) / 0.5);
  const chances = [1 / 9, 9, 1.5].map((odds) => chanceOf([Math.log(odds), 0]));
  expect(chances.map((p) => gain(p).toFixed(4))).toEqual(['0.3681', '0.3681', '0.0201']);
  expect(order(['0.1', '0.9', '0.6'], chances)).toEqual(['0.9', '0.6', '0.1']);
});

test('ties keep the order of the search, and the best K are among the best K + 1', () => {
  expect(order(['a', 'b', 'c', 'd'], [0.5, 0.9, 0.5, 0.9])).toEqual(['b', 'd', 'a', 'c']);
  const property = fc.property(fc.array(fc.nat(4)), fc.nat(5), (scores, count) => {
    const best = (most) => keep([...scores.keys()], scores, { floor: 1, margin: 2 }, most);
    expect(best(count + 1).slice(0, count)).toEqual(best(count));
  });
  fc.assert(property);
});

test('an image is scored once, for one question and one model', async () => {
  const weigh = vi.fn(async ({ turns }) => [turns[0].images[0][0], 0]);
  const memory = new Map();
  const ask = (id, question) => {
    const prompts = [1, 2, 1].map((pixel) =>
      probePrompt({ question }, { description: '', image: Uint8Array.of(pixel) }),
    );
    return probe({ id, weigh }, memory, prompts).then((verdicts) => [
      verdicts.map(([yes]) => yes),
      weigh.mock.calls.length,
    ]);
  };
  expect(await ask('small', 'Who?')).toEqual([[1, 2, 1], 2]);
  expect(await ask('small', 'Who?')).toEqual([[1, 2, 1], 2]);
  expect(await ask('small', 'When?')).toEqual([[1, 2, 1], 4]);
  expect(await ask('large', 'Who?')).toEqual([[1, 2, 1], 6]);
});

test('labels must begin with different tokens', () => {
  const letters = (text) => [...text].map((letter) => letter.charCodeAt(0));
  expect(openingTokens(LABELS, letters)).toEqual([letters('Tt'), letters('Ff')]);
  expect(() => openingTokens(LABELS, (text) => letters(` ${text}`))).toThrow(
    'True and False begin with the same token',
  );
});

test('a server’s spellings are pooled, and a label that it does not list gets its least chance', () => {
  const chance = (listed) => {
    const top_logprobs = Object.entries(listed).map(([token, p]) => ({ token, logprob: Math.log(p) }));
    const logits = labelLogits({ choices: [{ logprobs: { content: [{ top_logprobs }] } }] }, LABELS);
    return logits && chanceOf(logits);
  };
  expect(chance({ True: 0.4, ' true': 0.2, False: 0.2, The: 0.1 })).toBeCloseTo(0.75);
  expect(chance({ True: 0.9, The: 0.1 })).toBeCloseTo(0.9);
  expect(chance({ The: 1 })).toBeUndefined();
});
