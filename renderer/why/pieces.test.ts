import { expect, test } from 'vitest';
import { piecesOf } from './pieces.ts';

const shown = (before, after) =>
  piecesOf('One. Two. Three.', before, after).map(({ text, isKept }) => (isKept ? `<${text}>` : text));

test('a passage is cut where a stage kept and dropped', () => {
  expect(shown({}, {})).toEqual(['<One. Two. Three.>']);
  expect(shown({}, undefined)).toEqual(['One. Two. Three.']);
  expect(shown({}, { spans: [[5, 9]] })).toEqual(['One. ', '<Two.>', ' Three.']);
});

test('what an earlier stage dropped is not shown again', () => {
  const spans = [
    [0, 4],
    [10, 16],
  ];
  expect(shown({ spans }, { spans: spans.slice(1) })).toEqual(['One.', '< Three.>']);
});
