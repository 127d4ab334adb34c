import { expect, test } from 'vitest';
import { excerpt } from './excerpt.ts';
import { applyChanges, arrange, idsBetween, matchNames } from './listing.ts';

const named = (...names: string[]) => names.map((name, index) => ({ id: index + 1, name }));
const names = (items: { name: string }[]) => items.map(({ name }) => name);

test('changes add, replace and remove documents, and numbers in names sort by value', () => {
  const changes = new Map([
    [1, undefined],
    [2, { id: 2, name: 'scan 10' }],
    [4, { id: 4, name: 'scan 9' }],
  ]);
  expect(names(applyChanges(named('a', 'b', 'zoo'), changes))).toEqual(['scan 9', 'scan 10', 'zoo']);
});

test('a name matches every word in any order, without case or accents', () => {
  const items = named('Résumé 2024.pdf', 'resume 2023.pdf', '東京の天気.txt');
  expect(names(matchNames(items, '2024  RESUME'))).toEqual(['Résumé 2024.pdf']);
  expect(names(matchNames(items, '天気'))).toEqual(['東京の天気.txt']);
});

test('failures come first in every order', () => {
  const items = [
    { name: 'a', status: 'ready', addedAt: 1, bytes: 9 },
    { name: 'b', status: 'ready', addedAt: 2, bytes: 5 },
    { name: 'c', status: 'failed', addedAt: 0, bytes: 0 },
    { name: 'd', status: 'indexing', error: 'Indexing failed.', addedAt: 0, bytes: 0 },
  ] as const;
  expect(names(arrange([...items], 'name'))).toEqual(['c', 'd', 'a', 'b']);
  expect(names(arrange([...items], 'newest'))).toEqual(['c', 'd', 'b', 'a']);
  expect(names(arrange([...items], 'largest'))).toEqual(['c', 'd', 'a', 'b']);
});

test('a range runs in either direction, and never from a row that is not listed', () => {
  const items = named('a', 'b', 'c', 'd');
  expect(idsBetween(items, 4, 2)).toEqual([2, 3, 4]);
  expect(idsBetween(items, 9, 2)).toEqual([2]);
});

test('an excerpt starts near the matching word and marks it', () => {
  const pieces = excerpt(`${'Rain fell all day. '.repeat(40)}The Café opens at nine.`, 'cafe?');
  expect(pieces.filter(({ matched }) => matched).map(({ text }) => text)).toEqual(['Café']);
  expect(pieces.map(({ text }) => text).join('')).toMatch(/^… .{50,70}Café opens at nine\.$/);
});
