// Finds paragraphs, tables and their order among the pieces of text on a page.
import { startsItem } from '../../text/sentences.ts';
import { columnOf, findColumns, toRegions, untangle } from './columns.ts';
import type { Grid } from './grid.ts';
import { withoutLineNumbers } from './line-numbers.ts';
import {
  type Extent,
  extentOf,
  type Fragment,
  joinFragments,
  type Line,
  overlap,
  runsOf,
  toBands,
  toLines,
} from './lines.ts';
import { type Rules, turnRules } from './shapes.ts';
import { findTables } from './tables.ts';

export interface Block extends Extent {
  /** In the order of reading. */
  lines: Line[];
  top: number;
  bottom: number;
  size: number;
  turn: number;
  /** Set for a table. */
  grid?: Grid;
}

/** Ordering is quadratic, and a page with more blocks is a map or a drawing. */
const MOST_BLOCKS_TO_ORDER = 1000;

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
    !block.grid &&
    line.turn === block.turn &&
    step > 0 &&
    step < leading * 1.25 &&
    Math.abs(line.size / block.size - 1) < 0.12 &&
    line.left < block.right &&
    line.right > block.left &&
    !indented
  );
}

function toBlock(lines: Line[], grid?: Grid): Block {
  const { size, turn } = lines[0] as Line;
  const top = lines.reduce((least, { baseline }) => Math.min(least, baseline), Infinity) - size * 0.7;
  const bottom = lines.reduce((most, { baseline }) => Math.max(most, baseline), -Infinity);
  return { lines, ...extentOf(lines), top, bottom, size, turn, grid };
}

/** Each table takes the place of the first of its lines. */
function toBlocks(lines: Line[], tables: Map<Line, Block>): Block[] {
  const leading = usualLeading(lines.filter((line) => !tables.has(line)));
  const blocks = new Set<Block>();
  let block: Block | undefined;
  for (const line of lines) {
    if (block && !tables.has(line) && continues(block, line, leading)) {
      block.lines.push(line);
      Object.assign(block, extentOf([block, line]), { bottom: line.baseline });
    } else {
      block = tables.get(line) ?? toBlock([line]);
      blocks.add(block);
    }
  }
  return [...blocks];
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

/** Joins again what a wide gap parted, where it turned out to part neither cells nor columns. */
function rejoin(lines: Line[], tables: Map<Line, Block>, columns: Extent[]): Line[] {
  const inOtherColumns = (a: number, b: number) => a >= 0 && b >= 0 && a !== b;
  return runsOf(
    lines,
    (next, _, last) =>
      next.row === last.row &&
      !tables.has(next) &&
      !tables.has(last) &&
      !inOtherColumns(columnOf(next, columns), columnOf(last, columns)),
  ).flatMap((run) => {
    const fragments = run.flatMap((line) => line.fragments);
    return run.length > 1 ? joinFragments(fragments, (run[0] as Line).row, '\t') : run;
  });
}

export function layOut(fragments: Fragment[], rules: Rules = { across: [], down: [] }): Block[] {
  const lines = withoutLineNumbers(toLines(fragments));
  const [main = []] = [...Map.groupBy(lines, ({ turn }) => turn).values()].sort((a, b) => b.length - a.length);
  const bands = toBands(main);
  const columns = findColumns(bands);
  const tables = new Map<Line, Block>();
  const ruling = turnRules(rules, main[0]?.turn ?? 0);
  for (const grid of toRegions(bands, columns).flatMap((region) => findTables(region, ruling))) {
    const table = toBlock([...new Set(grid.rows.flat(2))], grid);
    for (const line of grid.sources) tables.set(line, table);
  }
  return inReadingOrder(toBlocks(untangle(rejoin(lines, tables, columns), columns), tables));
}

/** Puts the blocks read from a picture after the typed text above it. */
export function insertBlocks(typed: Block[], pictured: Block[]): Block[] {
  const [first] = pictured;
  if (!first) return typed;
  const extent = extentOf(pictured);
  const comparable = typed.some(({ turn }) => turn === first.turn);
  const isAbove = (block: Block) =>
    block.turn === first.turn && block.bottom <= first.top && overlap(block, extent) > 0;
  return typed.toSpliced(comparable ? typed.findLastIndex(isAbove) + 1 : typed.length, 0, ...pictured);
}
