import { expect, test } from 'vitest';
import { marksOf, typedText } from './boxes.ts';

const boxes = [
  [0.1, 0.1, 0.2, 0.12],
  [0.21, 0.1, 0.3, 0.12],
  [0.1, 0.13, 0.2, 0.15],
];
const pageOf = (all) => ({
  page: 1,
  text: 'Top one two six',
  words: all.map((box, index) => ({ start: 4 + 4 * index, end: 7 + 4 * index, box })),
});

test('the words of a passage are marked line by line, on a sideways page too', () => {
  expect(marksOf(pageOf(boxes), { start: 0, end: 15 })).toEqual([
    { start: 4, end: 11, box: [0.1, 0.1, 0.3, 0.12] },
    { start: 12, end: 15, box: boxes[2] },
  ]);
  const sideways = pageOf(boxes.map(([x0, y0, x1, y1]) => [y0, x0, y1, x1]));
  expect(marksOf(sideways, { start: 0, end: 15 }).map(({ end }) => end)).toEqual([11, 15]);
  expect(marksOf(pageOf(boxes), { start: 8, end: 11 }).map(({ box }) => box)).toEqual([boxes[1]]);
  expect(marksOf(pageOf(boxes))).toEqual([]);
});

test('short words are joined on a wide picture, and a word under another is not', () => {
  const wide = pageOf([
    [0.1, 0.2, 0.12, 0.26],
    [0.13, 0.2, 0.17, 0.26],
    [0.13, 0.28, 0.17, 0.34],
  ]);
  expect(marksOf(wide, { start: 0, end: 15 }).map(({ end }) => end)).toEqual([11, 15]);
});

test('the typed text keeps its offsets', () => {
  expect(typedText(pageOf(boxes))).toBe('Top \t\t\t \t\t\t \t\t\t');
});
