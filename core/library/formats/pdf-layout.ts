// Finds lines, paragraphs and their order among the pieces of text that a PDF page draws.
import type { TextItem } from 'pdfjs-dist/types/src/display/api.js';
import { startsItem } from '../sentences.ts';
import { cleanText } from './clean.ts';

/** Coordinates follow the text's own direction: x runs along a line and y down the page. */
export interface Line {
  text: string;
  left: number;
  right: number;
  baseline: number;
  size: number;
  /** Quarter turns of the text on the page. */
  turn: number;
}

export interface Block {
  lines: Line[];
  left: number;
  right: number;
  top: number;
  bottom: number;
  size: number;
  turn: number;
}

/** Ordering is quadratic, and a page with more blocks is a map or a drawing. */
const MOST_BLOCKS_TO_ORDER = 1000;

function toFragment({ str, transform, width, height, dir }: TextItem): Line {
  const [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0] = transform as number[];
  const vertical = dir === 'ttb';
  const turn = (Math.round(Math.atan2(b, a) / (Math.PI / 2)) + (vertical ? 3 : 4)) % 4;
  const cos = Math.round(Math.cos((turn * Math.PI) / 2));
  const sin = Math.round(Math.sin((turn * Math.PI) / 2));
  const left = x * cos + y * sin;
  const right = left + Math.abs(vertical ? height : width);
  return { text: str, left, right, baseline: x * sin - y * cos, size: Math.hypot(c, d) || 1, turn };
}

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

function joinFragments(fragments: [Line, ...Line[]]): Line {
  const all = fragments.map(({ text }) => text).join('');
  const rightToLeft = count(all, /[\p{sc=Arabic}\p{sc=Hebrew}]/gu) > count(all, /\p{L}/gu) / 2;
  const main = fragments.reduce((longest, next) => (next.text.length > longest.text.length ? next : longest));
  // The slack keeps an accent or a subscript in the order in which it was drawn.
  const slack = rightToLeft ? 0 : main.size / 2;
  fragments.sort((a, b) =>
    Math.abs(a.left - b.left) <= slack ? 0 : rightToLeft ? b.right - a.right : a.left - b.left,
  );
  const line = { ...main, text: '', left: fragments[0].left, right: fragments[0].right };
  let previous: Line | undefined;
  for (const fragment of fragments) {
    // Bold is sometimes faked by drawing the text twice.
    if (fragment.text === previous?.text && Math.abs(fragment.left - previous.left) < main.size / 10) continue;
    const gap = (rightToLeft ? line.left - fragment.right : fragment.left - line.right) / main.size;
    const bullet = line.text.length < 5 && startsItem(`${line.text} `);
    line.text += (gap > 1.5 && !bullet ? '\t' : gap > 0.12 ? ' ' : '') + fragment.text;
    line.left = Math.min(line.left, fragment.left);
    line.right = Math.max(line.right, fragment.right);
    previous = fragment;
  }
  // Word processors draw bullets from the private area of a symbol font.
  line.text = cleanText(line.text.replace(/^[\uf000-\uf0ff](?=\s)/, '•'))
    .replace(/\s+/g, (space) => (space.includes('\t') ? '\t' : ' '))
    .trim();
  return line;
}

function toLines(items: TextItem[]): Line[] {
  const rows: [Line, ...Line[]][] = [];
  let spaced = false;
  for (const item of items) {
    if (!item.str.trim()) {
      spaced ||= item.str !== '';
      continue;
    }
    const fragment = toFragment(item);
    const row = rows.at(-1);
    const last = row?.at(-1);
    const near = last && Math.abs(last.baseline - fragment.baseline) < 0.6 * Math.max(last.size, fragment.size);
    if (row && near && last.turn === fragment.turn) {
      if (spaced && fragment.left > last.left && item.dir !== 'rtl') fragment.text = ` ${fragment.text}`;
      row.push(fragment);
    } else rows.push([fragment]);
    spaced = false;
  }
  return rows.map(joinFragments).filter(({ text }) => text);
}

/** The page's usual distance between the lines of a paragraph, in font sizes. */
function usualLeading(lines: Line[]): number {
  const steps = lines
    .map((line, index) => (line.baseline - (lines[index - 1]?.baseline ?? line.baseline)) / line.size)
    .filter((step) => step > 0.8 && step < 2.6)
    .sort((a, b) => a - b);
  return steps.length < 3 ? 1.3 : (steps[Math.floor(steps.length / 4)] ?? 1.3);
}

function continues(block: Block, line: Line, leading: number): boolean {
  const step = (line.baseline - block.bottom) / line.size;
  const last = block.lines.at(-1) ?? line;
  const indented = line.left - last.left > 0.7 * line.size && /[.!?]["”]?$/.test(last.text) && !startsItem(last.text);
  return (
    line.turn === block.turn &&
    step > 0 &&
    step < leading * 1.25 &&
    Math.abs(line.size / block.size - 1) < 0.12 &&
    line.left < block.right &&
    line.right > block.left &&
    !indented
  );
}

function toBlocks(lines: Line[]): Block[] {
  const leading = usualLeading(lines);
  const blocks: Block[] = [];
  for (const line of lines) {
    const block = blocks.at(-1);
    const { left, right, baseline, size, turn } = line;
    if (block && continues(block, line, leading)) {
      block.lines.push(line);
      block.left = Math.min(block.left, left);
      block.right = Math.max(block.right, right);
      block.bottom = baseline;
    } else blocks.push({ lines: [line], left, right, top: baseline - size * 0.7, bottom: baseline, size, turn });
  }
  return blocks;
}

/** Keeps the order of drawing, which follows columns, but lets no block come before one that stands above it. */
function inReadingOrder(blocks: Block[]): Block[] {
  if (blocks.length > MOST_BLOCKS_TO_ORDER) return blocks;
  const waiting = new Map<Block, Set<Block>>();
  for (const [index, block] of blocks.entries()) {
    const earlier = blocks.filter((other, otherIndex) => {
      if (other.turn !== block.turn) return otherIndex < index;
      if (other.bottom <= block.top) return other.left < block.right && other.right > block.left;
      return other.top < block.bottom && otherIndex < index;
    });
    waiting.set(block, new Set(earlier));
  }
  const ordered: Block[] = [];
  while (waiting.size > 0) {
    const [next] = [...waiting].reduce((best, entry) => (best[1].size > 0 && entry[1].size === 0 ? entry : best));
    ordered.push(next);
    waiting.delete(next);
    for (const earlier of waiting.values()) earlier.delete(next);
  }
  return ordered;
}

export function layOut(items: TextItem[]): Block[] {
  return inReadingOrder(toBlocks(toLines(items)));
}
