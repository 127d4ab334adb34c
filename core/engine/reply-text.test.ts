import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ReplyText } from './reply-text.ts';

const word = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom('a', 'b', 'é', '語', '🦆'), minLength, maxLength });

it('shows the text up to the stop string, however its bytes are cut', () => {
  const property = fc.property(word(0, 30), word(1, 3), fc.integer({ min: 1, max: 7 }), (text, stop, step) => {
    const shown = [];
    const reply = new ReplyText([stop, ''], (piece) => shown.push(piece.text));
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length && !reply.stopped; at += step) reply.push(bytes.subarray(at, at + step), false);
    reply.end();
    expect(shown.join('')).toBe(text.split(stop)[0]);
    expect(shown.every((piece) => piece.isWellFormed())).toBe(true);
    expect(reply.stopped).toBe(text.includes(stop));
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

it('keeps who wrote each piece while it is held back', () => {
  const shown = [];
  const reply = new ReplyText(['bcd'], (piece) => shown.push(piece));
  reply.push(Buffer.from('ab'), true);
  reply.push(Buffer.from('cx'), false);
  expect(shown.map(({ text, drafted }) => [text, drafted])).toEqual([
    ['a', true],
    ['b', true],
    ['cx', false],
  ]);
});
