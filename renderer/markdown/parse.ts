// From Markdown to blocks. This runs in a worker, as some texts take the parser very long.
import type { Nodes, Root } from 'mdast';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { findFormulas, HIDDEN, overwrite } from './formulas.ts';
import { endOf, PieceMaker, startOf, type Tools } from './pieces.ts';
import { Source } from './source.ts';
import type { Block, Job, Parsed, Piece } from './types.ts';
import { finish } from './unfinished.ts';

const DEEPEST = 32;
/** Elements in one answer. */
const LARGEST = 12_000;

/** HTML stays text. So do definitions and footnotes: they would swallow "[1]: …", and tie one block to another. */
const OFF = [
  'htmlFlow',
  'htmlText',
  'definition',
  'gfmFootnoteDefinition',
  'gfmFootnoteCall',
  'gfmPotentialFootnoteCall',
];

const parser = unified()
  .data('micromarkExtensions', [{ disable: { null: OFF } }])
  .use(remarkParse)
  .use(remarkGfm, { singleTilde: false })
  .freeze();

const tools: Tools = {};

/** In the order of the text, and no deeper than a level past the limit. */
function* walk(node: Nodes, depth = 0): Generator<[node: Nodes, depth: number]> {
  yield [node, depth];
  if ('children' in node && depth <= DEEPEST) for (const child of node.children) yield* walk(child, depth + 1);
}

function hideCode(text: string, tree: Root): string {
  const ranges = [...walk(tree)].flatMap(([node]) => {
    const [start, end] = [startOf(node), endOf(node)];
    if (node.type === 'code' || node.type === 'inlineCode') return { start, end };
    if (node.type !== 'link' || !node.position || !/^https?:/i.test(node.url)) return [];
    const label = text[start] === '[' ? node.children.at(-1) : undefined;
    return { start: label?.position ? endOf(label) : start, end };
  });
  const inOrder = ranges
    .sort((a, b) => a.start - b.start)
    .filter(({ start }, at) => start >= (ranges[at - 1]?.end ?? 0));
  return overwrite(text, inOrder, HIDDEN);
}

function sizeOf(piece: Piece): number {
  if (piece.type === 'run') return 0;
  if (piece.type === 'formula') return piece.html.split('</').length;
  const children = 'children' in piece ? piece.children : 'label' in piece ? piece.label : [];
  return children.reduce((total, child) => total + sizeOf(child), 1);
}

/** A block after an empty line, once its own first line is whole, can no longer join the one before it. */
function settledOffset(text: string, tree: Root): number {
  const lineStarts = tree.children.map((node) => text.lastIndexOf('\n', startOf(node)) + 1);
  const isSettled = (start: number) => /\n\r?\n$/.test(text.slice(0, start).slice(-3)) && text.includes('\n', start);
  return lineStarts.findLast(isSettled) ?? 0;
}

export async function parse({ text: given, offset, streaming, used }: Job): Promise<Parsed> {
  // The parser would skip a byte order mark and shift every offset.
  const text = given.replace(/^\ufeff/, '\u200b');
  const first = parser.parse(text);
  const prose = hideCode(text, first);
  const formulas = findFormulas(text, prose);
  const whole = overwrite(text, formulas);
  const masked = streaming ? finish(whole, overwrite(prose, formulas)) : whole;
  const tree = masked === text ? first : parser.parse(masked);

  if (formulas.length > 0) tools.typeset ??= (await import('./typeset.ts')).typeset;
  if (walk(tree).some(([node]) => node.type === 'code' && node.lang)) {
    tools.highlight ??= (await import('./highlight.ts')).highlight;
  }

  const source = new Source(text, masked, formulas, offset);
  const maker = new PieceMaker(source, tools);
  const blocks: Block[] = [];
  let room = LARGEST - used;
  for (const node of tree.children) {
    const start = startOf(node);
    const isTooDeep = walk(node).some(([, depth]) => depth > DEEPEST);
    const [piece] = isTooDeep ? [] : maker.make(node, endOf(node));
    const size = piece ? sizeOf(piece) : 1;
    if (size > room) {
      blocks.push({ start: offset + start, size: 1, piece: { type: 'plain', run: source.slice(start, text.length) } });
      return { blocks, settled: offset, hasFormulas: formulas.length > 0 };
    }
    room -= size;
    blocks.push({
      start: offset + start,
      size,
      piece: piece ?? { type: 'plain', run: source.slice(start, endOf(node)) },
    });
  }
  return { blocks, settled: offset + settledOffset(masked, tree), hasFormulas: formulas.length > 0 };
}
