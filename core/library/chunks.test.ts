import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseText } from '../documents/text/text.ts';
import { withHeading } from '../text/chunk.ts';
import { CHUNK_TOKENS, chunkPages } from './chunks.ts';
import { parseDocument } from './parse.ts';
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
    fc.constantFrom(
      '\n',
      '\n\n',
      '\n# ',
      '\n## ',
      '. ',
      ' ',
      '\n```\n',
      '\n===\n',
      '| ',
      '\na | b\n-|-\n',
      'The end of it. ',
    ),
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

test('a document without one top heading carries its title', () => {
  expect(chunksOf('# Tea\n\nBoil.\n\n## Green\n\nCool.\n\n# Coffee\n\nGrind.').map(({ heading }) => heading)).toEqual([
    'file name',
    'file name › Tea',
    'file name',
  ]);
});

test.each([
  ['prices.csv', 'Report\n\nitem;price\n', (row) => `tea ${row};${row}`, 'item | price', /^tea (\d+) \| \1$/],
  ['prices.md', '|item|price|\n|-|-|\n', (row) => `|tea ${row}|${row}|`, '|item|price|', /^\|tea (\d+)\|\1\|$/],
])('%s is cut between rows, and each chunk carries the header', async (name, top, row, header, shape) => {
  const bytes = Buffer.from(top + Array.from({ length: 2500 }, (_, index) => row(index)).join('\n'));
  const [first, ...rest] = (await parseDocument({ name, bytes })).chunks;
  expect(first.text).toContain(header);
  expect(new Set(rest.map(({ heading }) => heading))).toEqual(new Set([`prices\n${header}`]));
  expect(rest.flatMap(({ text }) => text.split('\n')).filter((line) => !shape.test(line))).toEqual([]);
  expect(rest.at(-1).text).toContain('tea 2499');
});

test('the rest of a row that is too long carries the names of its own columns', async () => {
  const line = (prefix) => Array.from({ length: 200 }, (_, index) => `${prefix}${index}`).join();
  const { chunks } = await parseDocument({ name: 'a.csv', bytes: Buffer.from(`${line('c')}\n${line('')}`) });
  const { heading, text } = chunks.at(-1);
  expect(heading).toContain(`a\nc${Number.parseInt(text, 10)} | `);
});

test('a large table is read and cut in a small heap', () => {
  const script = `const { parseDocument } = await import(${JSON.stringify(import.meta.resolve('./parse.ts'))});
    const bytes = Buffer.alloc(3_000_000, '17,Zoë,York,3.5,a,b,c,d,e,f\\n');
    console.log((await parseDocument({ name: 'a.csv', bytes })).chunks.at(-1).end);`;
  const output = execFileSync(process.execPath, ['--max-old-space-size=56', '--input-type=module', '-e', script]);
  expect(Number(output)).toBeGreaterThan(3_000_000);
});

test('a table that runs over a page keeps its header', () => {
  const pages = [
    ['item | price\ntea | 3', 12],
    ['jam | 4', 0],
    ['a | b | c', 0],
  ].map(([text, headerEnd], index) => ({
    page: index + 1,
    text,
    headings: [],
    tables: [{ start: 0, end: text.length, headerEnd }],
  }));
  expect(chunkPages(pages, 'a').map(({ heading }) => heading)).toEqual(['a', 'a\nitem | price', 'a']);
});
