import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowAbove, toSections, toWholeLines } from './sections.ts';

const read = (text, shown = { start: 0, end: text.length }) =>
  toSections(text, shown).map(({ start, end, rows }) =>
    rows ? rows.map((row) => row.map((cell) => text.slice(cell.start, cell.end))) : text.slice(start, end),
  );

test('rows become tables, and a lone bar stays text', () => {
  expect(read('Home | About\n\nPrices\nItem | Price\n | 3\n\na | b\nc |\n\nThe end.\n\nReally.')).toEqual([
    'Home | About\n\nPrices',
    [
      ['Item', 'Price'],
      ['', '3'],
    ],
    [
      ['a', 'b'],
      ['c', ''],
    ],
    'The end.\n\nReally.',
  ]);
});

test('a Markdown table loses its frame and its rule', () => {
  expect(read('| Item | Price |\n|---|--:|\n| tea | 3 |')).toEqual([
    [
      ['Item', 'Price'],
      ['tea', '3'],
    ],
  ]);
});

test('a stretch of a long table has whole rows and knows the header', () => {
  const text = `Sheet\n\nItem | Price\n${'tea | 3\n'.repeat(5000)}`;
  const shown = toWholeLines(text, { start: 20_002, end: 20_011 });
  expect(read(text, shown).flat()).toEqual(
    Array(3)
      .fill(['tea', '3'])
      .slice(0, (shown.end - shown.start + 1) / 8),
  );
  const header = rowAbove(text, toSections(text, shown)[0]);
  expect(header.map(({ start, end }) => text.slice(start, end))).toEqual(['Item', 'Price']);
});

test('one endless line is not shown whole', () => {
  expect(toWholeLines('a'.repeat(1e6), { start: 50_000, end: 60_000 })).toEqual({ start: 50_000, end: 60_000 });
});

test('no word is lost or moved', () => {
  const texts = fc.array(fc.constantFrom('a', 'b', ' ', ' | ', '|', '\n', '\n\n')).map((parts) => parts.join(''));
  const letters = (text) => text.replace(/[^ab]/g, '');
  fc.assert(
    fc.property(texts, (text) => letters(read(text).flat(2).join('')) === letters(text)),
    { seed: 1 },
  );
});
