import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCitation, locateInItems } from './locate.ts';

function marked(items, pageText, quote, start = pageText.indexOf(quote)) {
  const parts = locateInItems(items, pageText, { start, end: start + quote.length });
  return [...parts].map(([item, { start, end }]) => [item, items[item].slice(start, end)]);
}

test('a quote is found across line ends, hyphens and ligatures', () => {
  expect(
    marked(['The ﬁrst light-', 'house  stood', 'here.'], 'The first lighthouse stood here.', 'first lighthouse'),
  ).toEqual([
    [0, 'ﬁrst light'],
    [1, 'house'],
  ]);
});

test('repeated words are marked where they were cited', () => {
  expect(marked(['No entry.', 'No entry.'], 'No entry.\nNo entry.', 'No entry.', 10)).toEqual([[1, 'No entry.']]);
});

test('lines that the PDF stores in another order are each found', () => {
  const text = 'left one\nleft two\nright one';
  expect(marked(['left one', 'right one', 'left two'], text, 'left one\nleft two')).toEqual([
    [0, 'left one'],
    [2, 'left two'],
  ]);
});

test('of cells in another order, only those that stand once are marked', () => {
  expect(marked(['0', 'Total', 'Tax', '0'], 'Tax\t0\nTotal\t0', 'Total\t0')).toEqual([[1, 'Total']]);
});

test('a repeated cell is marked in the row of its neighbours', () => {
  const items = ['Tax', 'Total', '0', '0'];
  const parts = locateInItems(items, 'Tax | 0\nTotal | 0', { start: 8, end: 17 }, (a, b) => a % 2 === b % 2);
  expect([...parts.keys()]).toEqual([1, 3]);
});

test('a word that import has mended does not cost the line its highlight', () => {
  expect(marked(['حل المشكالت من خلف'], 'حل المشكلات من خلف', 'حل المشكلات من خلف')).toEqual([
    [0, 'حل المشكالت من خلف'],
  ]);
});

test('text that the page does not draw is not marked', () => {
  expect(marked(['Something else'], 'A quote', 'A quote')).toEqual([]);
});

test('any run of words is found, however the page is cut into items', () => {
  const words = fc.array(fc.constantFrom('a', 'ab', 'é', '漢字', '😀', 'ﬃ'), { minLength: 1, maxLength: 20 });
  const property = fc.property(words, fc.nat(), fc.nat(), (items, a, b) => {
    const [from, to] = [a % items.length, b % items.length].sort((x, y) => x - y);
    const start = items.slice(0, from).reduce((length, word) => length + word.length + 1, 0);
    const cited = items.slice(from, to + 1);
    expect(marked(items, items.join(' '), cited.join(' '), start)).toEqual(cited.map((word, at) => [from + at, word]));
  });
  fc.assert(property, { seed: 1 });
});

test('a citation is checked against the page as it is now', () => {
  const citation = { start: 4, end: 9, quote: 'otter' };
  expect(findCitation('The otter', citation)).toEqual({ start: 4, end: 9, moved: false });
  expect(findCitation('An old otter', citation)).toEqual({ start: 7, end: 12, moved: true });
  expect(findCitation('The stoat', citation)).toBeUndefined();
});
