import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CHUNK_TOKENS, chunkPages, withHeading } from './chunks.ts';
import { parseText } from './formats/text.ts';
import { estimateTokens } from './token-estimate.ts';

const pagesOf = (markdown) => parseText(Buffer.from(`\ufeff${markdown}`), 'markdown').pages;
const chunksOf = (markdown) => chunkPages(pagesOf(markdown), 'file name');

test('a heading starts a chunk, and later chunks carry the headings above them', () => {
  const chunks = chunksOf('# Guide\n\n## Tea\n\nBoil water.\n\n```\n# no heading\n```\n\nCoffee\n---\nGrind beans.');
  expect(chunks.map(({ heading, text }) => [heading, text])).toEqual([
    ['', '# Guide\n\n## Tea\n\nBoil water.\n\n```\n# no heading\n```'],
    ['Guide', 'Coffee\n---\nGrind beans.'],
  ]);
  expect(chunksOf('Boil water.')[0].heading).toBe('file name');
});

test('paragraphs that fit stay whole, and a longer one is cut between sentences into even parts', () => {
  const paragraph = (count) => 'The cat sat on the mat all day long. '.repeat(count).trim();
  const chunks = chunksOf([paragraph(15), paragraph(15), paragraph(24)].join('\n\n'));
  expect(chunks.map(({ text }) => text)).toEqual([15, 15, 12, 12].map(paragraph));
});

test('chunks are exact slices that fit the embedder and leave out only white space', () => {
  const unit = fc.oneof(
    fc.constantFrom('\n', '\n\n', '\n# ', '\n## ', '. ', ' ', '\n```\n', '\n===\n', '| ', 'The end of it. '),
    fc
      .tuple(fc.constantFrom('word ', 'x', '字', '😀', '7', '.', 'A b. ', ' '), fc.nat(600))
      .map(([s, n]) => s.repeat(n)),
    fc.string({ unit: 'grapheme' }),
  );
  const property = fc.property(fc.string({ unit, maxLength: 30, size: 'max' }), (markdown) => {
    const [page] = pagesOf(markdown);
    let position = 0;
    for (const chunk of chunkPages([page], 'title')) {
      expect(page.text.slice(chunk.start, chunk.end)).toBe(chunk.text);
      expect(chunk.start >= position && chunk.text.trim() !== '' && chunk.text.isWellFormed()).toBe(true);
      expect(page.text.slice(position, chunk.start).trim()).toBe('');
      expect(estimateTokens(chunk.text)).toBeLessThan(CHUNK_TOKENS + 1);
      expect(estimateTokens(withHeading(chunk))).toBeLessThan(256);
      position = chunk.end;
    }
    expect(page.text.slice(position).trim()).toBe('');
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each(['x', ' x', 'x\n', '# x\n', '.', '`', 'a-'])('a megabyte of %j is cut without stalling', (unit) => {
  const chunks = chunksOf(unit.repeat(1_000_000 / unit.length));
  expect(chunks.length).toBeGreaterThan(500);
});
