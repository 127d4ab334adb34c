import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut } from './layout.ts';
import { toPages } from './prose.ts';

const placed = fc.record({
  x: fc.nat(7),
  y: fc.nat(20),
  filler: fc.constantFrom('', ' 12', ' goes on in a long line', ' سلام عليكم', '水の音'),
  size: fc.constantFrom(10, 10, 10, 18),
  turn: fc.constantFrom(0, 0, 0, 0, 1),
});

test('however text is strewn over a page, each piece is read, twice only in a table, and its box leads to it', () => {
  const property = fc.property(fc.array(placed, { maxLength: 60, size: 'max' }), (pieces) => {
    const fragments = pieces.map(({ x, y, filler, size, turn }, index) => {
      const text = `w${index}x${filler}`;
      return {
        text,
        left: 70 * x,
        right: 70 * x + 5 * text.length,
        baseline: 13 * y,
        size,
        turn,
        box: [index, 0, 0, 0],
      };
    });
    const [{ text, tables, words = [] }] = toPages([layOut(fragments)]);
    const read = Map.groupBy(text.matchAll(/w\d+x/g), ([piece]) => piece);
    expect(read.size).toBe(fragments.length);
    for (const [first, ...again] of read.values()) {
      const table = tables.find(({ start, end }) => first.index >= start && first.index < end);
      for (const { index } of again) expect(index).toBeLessThan(table?.end ?? 0);
    }
    const found = words.toSorted((a, b) => a.box[0] - b.box[0]).map(({ start, end }) => text.slice(start, end));
    expect(found).toEqual(fragments.map((fragment) => fragment.text));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
