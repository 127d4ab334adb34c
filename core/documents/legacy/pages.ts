// Slides and sheets as pages, from what the older and the OpenDocument formats hold.

import { type Block, paragraph, toPage } from '../blocks.ts';
import { checkCount } from '../limits.ts';
import { inReadingOrder } from '../office/reading-order.ts';
import { gridBlocks, LONGEST_REPEATED_CELL } from '../tables.ts';
import type { ParsedPage } from '../types.ts';

export interface Shape {
  box: [left: number, top: number, right: number, bottom: number];
  blocks: Block[];
}

const MAX_SHAPES = 5000;

export function blocksOfShapes(all: Shape[]): Block[] {
  const shapes = all.filter(({ blocks }) => blocks.some(({ kind, text }) => kind === 'embedded' || text.trim()));
  checkCount(shapes.length, MAX_SHAPES, 'shapes on a slide');
  const placed = shapes.map(({ box: [x, y, right, bottom], blocks }) => ({
    box: { x, y, width: right - x, height: bottom - y },
    text: blocks.map(({ text }) => text).join(' '),
    style: '',
    blocks,
  }));
  return inReadingOrder(placed).flatMap(({ blocks }) => blocks);
}

export function slidePage(title: string, content: Block[], notes: string): ParsedPage {
  const page = toPage([
    { kind: 'heading', text: title, level: 1 },
    ...content,
    paragraph(notes.trim() && `Notes: ${notes.trim()}`),
  ]);
  // A slide without a title does not stand under that of the one before.
  return title ? page : { ...page, headings: [{ start: 0, end: 0, title: '', level: 1 }] };
}

export interface Merge {
  row: number;
  column: number;
  lastRow: number;
  lastColumn: number;
}

/** Gives a merged cell's text to all that it covers in a row with other cells. A title or a figure stays one. */
export function fillMerges(rows: string[][], merges: Merge[]): void {
  let filled = 0;
  for (const { row, column, lastRow, lastColumn } of merges) {
    const text = rows[row]?.[column];
    if (!text || text.length > LONGEST_REPEATED_CELL) continue;
    const spreads = /\p{L}/u.test(text) && (rows[row]?.filter(Boolean).length ?? 0) > 1;
    for (const cells of rows.slice(row, lastRow + 1)) {
      filled += lastColumn - column + 1;
      checkCount(filled, MAX_CELLS, 'merged cells');
      for (let at = column; cells?.length && at <= (spreads ? lastColumn : column); at++) cells[at] ||= text;
    }
  }
}

export const MAX_CELLS = 20_000_000;

/** `rows` may have holes, and so may each row. */
export function sheetPage(name: string, rows: string[][], more: Block[]): ParsedPage {
  function* whole(): Generator<string[]> {
    for (const row of rows) yield Array.from(row ?? [], (cell) => cell ?? '');
  }
  const page = toPage([{ kind: 'heading', text: name, level: 1 }, ...gridBlocks(whole()), ...more]);
  const holdsOnlyName = page.text.length === page.headings[0]?.end && !page.embedded;
  return holdsOnlyName ? toPage([]) : page;
}

/** Such as `AB12`, from numbers that start at 0. */
export function cellName(row: number, column: number): string {
  const letters = (index: number): string =>
    index < 0 ? '' : letters(Math.floor(index / 26) - 1) + String.fromCharCode(65 + (index % 26));
  return `${letters(column)}${row + 1}`;
}
