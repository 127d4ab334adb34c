import fc from 'fast-check';
import { expect, test } from 'vitest';
import { format } from './format.ts';
import { parse } from './parse.ts';

function outline(piece) {
  const all = (pieces) => pieces.map(outline).join('');
  if (piece.type === 'run') return piece.text;
  if (piece.type === 'element') return `<${piece.tag}>${all(piece.children)}</>`;
  if (piece.type === 'code') return `<pre ${piece.language}>${piece.text}</>`;
  if (piece.type === 'link') return `<${piece.isImage ? 'image' : 'a'} ${piece.address}>${all(piece.label)}</>`;
  if (piece.type === 'plain') return `<plain>${piece.run.text}</>`;
  if (piece.type !== 'formula') return `<${piece.tag ?? piece.type}>`;
  const tex = /<annotation[^>]*>(.*)<\/annotation>/s.exec(piece.html)[1].trim();
  return `<${piece.display ? 'display' : 'tex'}>${tex}</>`;
}

const blocksOf = async (text, streaming = false) => (await format(parse, text, streaming)).blocks;
const shown = async (text, streaming) => (await blocksOf(text, streaming)).map(({ piece }) => outline(piece)).join('');
const runsOf = (piece) => (piece.type === 'run' ? [piece] : (piece.children ?? piece.label ?? []).flatMap(runsOf));

test.each([
  ['$x^2$ and \\(y_1\\)', '<p><tex>x^2</> and <tex>y_1</></>'],
  ['so $ a + b $, or $2x$ [1]', '<p>so <tex>a + b</>, or <tex>2x</> [1]</>'],
  ['$E[X](t)$', '<p><tex>E[X](t)</></>'],
  ['**$x$** is $a*b*c$', '<p><strong><tex>x</></> is <tex>a*b*c</></>'],
  ['\\[\na\n=\nb\n- c\n\\]', '<p><display>a\n=\nb\n- c</></>'],
  ['$$a\n+ b$$ after', '<p><display>a\n+ b</> after</>'],
  ['> $$\n> a\n> $$', '<blockquote><p><display>a</></></>'],
  ['|$|x|$|\n|-|', '<table><thead><tr><th><tex>|x|</></></></><tbody></></>'],
  ['It costs $5, so $x$ is small', '<p>It costs $5, so <tex>x</> is small</>'],
  ['`$x$` and\n```\n\\(y\\)\n```', '<p><code>$x$</> and</><pre >\\(y\\)</>'],
  ['$\\nonsense{$', '<p><code>$\\nonsense{$</></>'],
  ['\\$x\\$ \\[sic\\]', '<p>$x$ [sic]</>'],
  ['[home](https://a.example/$x$)', '<p><a https://a.example/$x$>home</></>'],
  ['see https://bücher.example/a.', '<p>see <a https://xn--bcher-kva.example/a></>.</>'],
  ['![cat](http://a.example/c.png)', '<p><image http://a.example/c.png>cat</></>'],
  ['# A\n- [x] b', '<h3>A</><ul><li><task><p>b</></></>'],
])('%j is understood', async (text, expected) => {
  expect(await shown(text)).toBe(expected);
});

test.each([
  '$5 and $10',
  'from $5-$10, or US$3 to US$4',
  '5 $ or 10 $',
  '$ 5 - $ 10',
  '$5 here or 5$ there',
  '$HOME/$USER',
  '~5 to ~10',
  '<script>alert(1)</script> <b onclick="x">',
  '[1]: notes.txt',
  '[a](javascript:alert(1)) [b](file:///notes) [c](/socket) ![d](data:image/png,1)',
  '[bank](https://bank.example@other.example)',
  'me@a.example',
])('%j stays as it is', async (text) => {
  expect(await shown(text)).toBe(`<p>${text}</>`);
});

test('TeX makes no link, image or style attribute', async () => {
  const [{ piece }] = await blocksOf('$\\href{a.html}{x}\\includegraphics{a.png}\\vec{v}\\text{<img>}$');
  expect(piece.children[0].html).toContain('<svg');
  expect(piece.children[0].html).not.toMatch(/<a |<img|href=| style=/);
});

test.each([
  ['a **bo', '<p>a <strong>bo</></>'],
  ['a **bold*', '<p>a <strong>bold</></>'],
  ['a **bold ', '<p>a <strong>bold</></>'],
  ['a **', '<p>a</>'],
  ['2 * 3 and `co', '<p>2 * 3 and <code>co</></>'],
  ['1. a\n2', '<ol><li><p>a</></></>'],
  ['a\n-', '<p>a</>'],
  ['a\n\n| b | c |\n|--', '<p>a</>'],
  ['a \\[\n\\frac{1}{', '<p>a</>'],
  ['a $\\alp', '<p>a</>'],
  ['for $5 a day', '<p>for $5 a day</>'],
  ['```js\na **b\n``', '<pre js>a **b</>'],
  ['[a](https://a.exam', '<p>[a]</>'],
])('the half-written %j is closed or held back', async (text, expected) => {
  expect(await shown(text, true)).toBe(expected);
});

test('no sign of Markdown ever shows while an answer streams, and finished blocks are not parsed again', async () => {
  const part =
    '## Sum\n\nIt is **very *much* so**, `a` and \\(x^2\\).\n\n| a | b |\n|---|---|\n| 1 | $y$ |\n\n- one\n- two\n\n';
  const text = `${part}\\[\na\n- b\n\\]\n\n${part}`;
  let longest = 0;
  const watched = (job) => {
    longest = Math.max(longest, job.text.length);
    return parse(job);
  };
  let formatted;
  for (let length = 1; length <= text.length; length++) {
    formatted = await format(watched, text.slice(0, length), true, formatted);
    const letters = formatted.blocks.flatMap(({ piece }) => runsOf(piece)).map((run) => run.text);
    expect(letters.join(''), JSON.stringify(text.slice(0, length))).not.toMatch(/[*`#|$\\-]/);
  }
  expect(longest).toBeLessThan(part.length);
});

const tokens = ['a', 'b c', ' ', '\n', '\n\n', '\r\n', '- ', '1. ', '> ', '# ', '**', '`', '```\n', '```js\n', '    '];
const more = ['$', '$$', '\\[', '\\]', '\\(', '\\)', '\\*', '|', '|-|\n', '[1]', '=', '😀', '\t', '<b>'];
const streams = fc.array(fc.constantFrom(...tokens, ...more), { maxLength: 24, size: 'max' });

test('a streamed text ends as the same blocks as a whole one, each run at its place in the source', async () => {
  const property = fc.asyncProperty(streams, async (pieces) => {
    let text = '';
    let formatted;
    for (const piece of pieces) {
      text += piece;
      formatted = await format(parse, text, true, formatted);
    }
    const { blocks } = await format(parse, text, false, formatted);
    expect(blocks).toEqual(await blocksOf(text));
    // The parser may write a tab as spaces.
    for (const run of blocks.flatMap(({ piece }) => runsOf(piece))) {
      if (!text.includes('\t')) expect(text.slice(run.start, run.start + run.text.length)).toBe(run.text);
      expect(run.text).not.toContain('\ue000');
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 120 });
});

test('what is past a limit is shown as it was written', async () => {
  const deep = `${'> '.repeat(100)}a`;
  expect(await shown(`${deep}\n\n*b*`)).toBe(`<plain>${deep}</><p><em>b</></>`);
  const table = `${'|a'.repeat(200)}\n${'|-'.repeat(200)}\n${'|b\n'.repeat(100)}`;
  expect(await shown(`*a*\n\n${table}`)).toBe(`<p><em>a</></><plain>${table}</>`);
  for (const formula of [
    `$${'x^{'.repeat(200)}x${'}'.repeat(200)}$`,
    '$\\def\\a{\\a\\a}\\a$',
    `$${'x+'.repeat(2000)}x$`,
  ]) {
    expect(await shown(formula)).toBe(`<p><code>${formula}</></>`);
  }
});

test('a parser that gave up keeps what it had settled, and is not asked again', async () => {
  const start = await format(parse, '*a*\n\nb\n', true);
  const stuck = await format(async () => null, '*a*\n\nb\n*c*', true, start);
  const { blocks } = await format(parse, '*a*\n\nb\n*c* d', false, stuck);
  expect(blocks.map(({ piece }) => outline(piece))).toEqual(['<p><em>a</></>', '<plain>b\n*c* d</>']);
  expect(blocks[0]).toBe(start.blocks[0]);
});
