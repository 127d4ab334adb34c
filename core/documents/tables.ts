// Turns rows of cells into lines of text, and finds the header among them.
import { type Block, flatten } from './blocks.ts';
import { cleanText } from './clean.ts';
import { COVERED, filled, findHeader, isNumber, sideBySide } from './grid-layout.ts';
import { checkLength } from './limits.ts';

export const CELL_SEPARATOR = ' | ';
/** A merged cell is repeated in each of its rows and columns, so that a row makes sense alone, unless it is longer than this. */
export const LONGEST_REPEATED_CELL = 200;

const HEADER_SEARCH_ROWS = 20;
const BATCH_ROWS = 2000;
export const MAX_SPAN = 1000;

/** Keeps rows as a few long strings, which take a fraction of the memory of their cells. */
class Grid {
  readonly #batches: string[] = [];
  readonly #used: boolean[] = [];
  /** Columns with a value of their own. The rest only make room, or hold a sign such as `$`. */
  readonly #valued: boolean[] = [];
  /** Those of the first rows that follow an empty one. */
  readonly #afterGaps = new Set<number>();
  #rows: string[] = [];

  add(cells: string[], afterGap: boolean): number {
    for (const [column, cell] of cells.entries()) {
      if (this.#valued[column] || !cell || cell === COVERED) continue;
      this.#used[column] = true;
      this.#valued[column] = cells[column + 1] !== COVERED && /[\p{L}\p{N}]/u.test(cell);
    }
    if (afterGap && this.#batches.length === 0) this.#afterGaps.add(this.#rows.length);
    const row = cells.join('\t');
    if (this.#rows.push(row) === BATCH_ROWS) this.#flush();
    return row.length;
  }

  #flush(): void {
    if (this.#rows.length > 0) this.#batches.push(cleanText(this.#rows.join('\n')));
    this.#rows = [];
  }

  /** Writes each merged cell into its columns. One that has its row to itself is a title, and is written once. */
  #spread(row: string[]): string[] {
    if (!row.includes(COVERED)) return row;
    const cells = row.map((cell) => (cell === COVERED ? '' : cell));
    const isTitle = filled(row) === 1;
    for (const [start, text] of row.entries()) {
      if (isTitle || text === COVERED || text.length > LONGEST_REPEATED_CELL) continue;
      let end = start + 1;
      while (row[end] === COVERED) end++;
      if (end === start + 1 || !this.#valued.slice(start, end).includes(true)) continue;
      for (let column = start; column < end; column++) cells[column] = this.#valued[column] ? text : '';
    }
    return cells;
  }

  /** The table that lies between two columns. */
  #table(first: string[][], from: number, to: number): Block[] {
    const own = (row: string[]): string[] => {
      const cells = row.filter((_, column) => column >= from && column < to && this.#used[column]);
      while (cells.at(-1) === '') cells.pop();
      return cells;
    };
    const lines = (rows: string[][]): string =>
      rows
        .map((row) => own(this.#spread(row)).join(CELL_SEPARATOR))
        .filter(Boolean)
        .join('\n');
    const top = Math.max(
      0,
      first.findIndex((row) => filled(own(row)) > 0),
    );
    const rows = first.slice(top);
    const afterGaps = new Set([...this.#afterGaps].map((row) => row - top));
    const [start, end] = findHeader(rows.slice(0, HEADER_SEARCH_ROWS).map(own), afterGaps);
    const rest = this.#batches.map((batch) => lines(rowsOf(batch)));
    const text = [lines(rows.slice(start)), ...rest].filter(Boolean).join('\n');
    return [
      { kind: 'table', text: lines(rows.slice(0, start)), headerLength: 0 },
      { kind: 'table', text, headerLength: lines(rows.slice(start, end)).length },
    ];
  }

  blocks(): Block[] {
    this.#flush();
    const first = rowsOf(this.#batches.shift() ?? '');
    if (first.length === 0) return [];
    return sideBySide(first, this.#used).flatMap(([from, to]) => this.#table(first, from, to));
  }
}

function rowsOf(batch: string): string[][] {
  return batch
    .split('\n')
    .filter((row) => row.trim())
    .map((row) => row.split('\t'));
}

function tidyCell(cell: string): string {
  const text = cell.replace(/[\s\u0085]{2,}|[^\S ]|\u0085/g, ' ').trim();
  return text.includes('|') ? text.replace(/(?<!\S)\|(?!\S)/g, '\\|') : text;
}

/** Empty rows and columns are dropped. After an empty row, labels under rows of numbers start a new table. */
export function* gridBlocks(rows: Iterable<string[]>): Generator<Block> {
  let grid = new Grid();
  let characters = 0;
  let previous: string[] = [];
  let afterGap = false;
  let followsEmpty = false;
  for (const row of rows) {
    const cells = row.map(tidyCell);
    const count = filled(cells);
    afterGap ||= count === 0;
    followsEmpty ||= count === 0;
    if (count === 0) continue;
    if (count > 1) {
      if (afterGap && previous.some(isNumber) && !cells.some(isNumber)) {
        yield* grid.blocks();
        grid = new Grid();
      }
      previous = cells;
      afterGap = false;
    }
    characters += grid.add(cells, followsEmpty) + 2 * count;
    followsEmpty = false;
    checkLength(characters);
  }
  yield* grid.blocks();
}

export interface Cell {
  blocks: Block[];
  columns?: number;
  /** For formats that leave out the cells which this one covers. */
  rows?: number;
  /** For formats that keep them: this one is covered by the cell above. */
  continues?: boolean;
  /** Likewise, by the cell to its left. */
  covered?: boolean;
}

/** Reads a count of rows or columns from an attribute. */
export const spanOf = (value: string | undefined): number => Math.min(Math.max(1, Number(value) || 1), MAX_SPAN);

function* unmerge(rows: Cell[][]): Generator<string[]> {
  let above: string[] = [];
  const coveredUntil: number[] = [];
  const repeat = (text = ''): string => (text.length > LONGEST_REPEATED_CELL ? '' : text);
  for (const [index, cells] of rows.entries()) {
    const row: string[] = [];
    const addCovered = (): void => {
      while ((coveredUntil[row.length] ?? 0) > index) row.push(repeat(above[row.length]));
    };
    for (const { blocks, columns = 1, rows: height = 1, continues, covered } of cells) {
      addCovered();
      const text = flatten(blocks) || (covered ? COVERED : continues ? repeat(above[row.length]) : '');
      for (let column = 0; column < columns; column++) {
        coveredUntil[row.length] = index + height;
        row.push(column === 0 ? text : COVERED);
      }
    }
    addCovered();
    if (filled(row) > 0) yield row;
    above = row;
  }
}

/** A table of a document. One with a single column is only a frame around ordinary text. */
export function tableBlocks(rows: Cell[][]): Block[] {
  const contents = rows.flat().flatMap((cell) => cell.blocks);
  if (rows.every((cells) => cells.length <= 1)) return contents;
  const pictures = contents.filter((block) => block.kind === 'embedded' && 'path' in block.embedded);
  return [...gridBlocks(unmerge(rows)), ...pictures];
}
