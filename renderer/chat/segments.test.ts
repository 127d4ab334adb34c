import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEvent, toLiveTurn } from './live-turn.ts';
import { toSegments } from './segments.ts';

const citations = [{ number: 1 }, { number: 2 }];

test('only numbers that name a source become citations', () => {
  const segments = toSegments({ text: 'Yes [2], see a[7].', citations, draftedRanges: [] });
  expect(segments.map(({ text, citation }) => citation?.number ?? text)).toEqual(['Yes ', 2, ', see a[7].']);
});

test('a stretch from the middle of an answer is marked by its offsets in the whole', () => {
  const segments = toSegments(
    {
      text: 'bold [1]',
      citations,
      draftedRanges: [
        [0, 3],
        [12, 14],
        [30, 40],
      ],
    },
    10,
  );
  expect(segments).toEqual([
    { start: 10, text: 'bo', drafted: false },
    { start: 12, text: 'ld', drafted: true },
    { start: 14, text: ' ', drafted: false },
    { start: 15, text: '[1]', citation: citations[0] },
  ]);
});

test('streamed pieces are shown whole, and marked exactly where they were drafted', () => {
  const piece = fc.record({
    text: fc.constantFrom('a', ' b', '[', '1', ']', '[2]', '\n', '😀'),
    drafted: fc.boolean(),
  });
  const empty = toLiveTurn({ answer: { text: '', citations, draftedRanges: [], timeline: [] } });
  const property = fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
    const turn = pieces.reduce((sofar, next) => applyEvent(sofar, { type: 'text', ...next }), empty);
    const segments = toSegments(turn.answer);
    const drafted = pieces.flatMap(({ text, drafted }) => Array(text.length).fill(drafted));

    expect(segments.map(({ text }) => text).join('')).toBe(pieces.map(({ text }) => text).join(''));
    for (const { start, text, drafted: marked } of segments.filter(({ citation }) => !citation)) {
      expect(drafted.slice(start, start + text.length)).toEqual(Array(text.length).fill(marked));
    }
  });
  fc.assert(property, { seed: 1 });
});

test('an unsupported sentence is marked across drafted text and around its citation', () => {
  const answer = { text: 'Yes. Not so [1].', citations, draftedRanges: [[2, 8]], unsupportedRanges: [[5, 16]] };
  const marked = toSegments(answer).filter(({ unsupported }) => unsupported);
  expect(marked.map(({ text, drafted }) => [text, drafted])).toEqual([
    ['Not', true],
    [' so ', false],
    ['.', false],
  ]);
});
