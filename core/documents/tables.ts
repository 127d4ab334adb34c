// Turns rows of cells into lines of text, and finds the header among them.
import { type Block, flatten } from './blocks.ts';
import { cleanText } from './clean.ts';
import { checkLength } from './limits.ts';

export const CELL_SEPARATOR = ' | ';
/** A merged cell is repeated in each of its rows, so that a row makes sense alone, unless it is longer than this. */
export const LONGEST_REPEATED_CELL = 200;

const HEADER_SEARCH_ROWS = 20;
const BATCH_ROWS = 2000;
const MAX_SPAN = 1000;

/** Years name columns as often as they fill them. */
const isNumber = (cell: string): boolean =>
  /^[-+−(\p{Sc} ]{0,4}\d[\d.,:/ -]*[%)\p{Sc}]?$/u.test(cell) && !/^(?:19|20)\d\d$/.test(cell);
const filled = (cells: string[]): number => cells.reduce((sum, cell) => (cell ? sum + 1 : sum), 0);

/** The range of rows that name the columns. A title or export details may stand above them. */
function findHeader(rows: string[][]): [start: number, end: number] {
  const width = Math.max(...rows.map(filled));
  // The corner above a column of row names is often empty.
  const wide = rows.findIndex((row) => filled(row) + (row[0] || filled(row) < 2 ? 0 : 1) >= 0.7 * width);
  const leading = rows.slice(0, wide + 1);
  let last = leading.findLastIndex((row) => filled(row) >= Math.min(2, width) && !row.some(isNumber));
  const wideRow = rows[wide] ?? [];
  if (last < 0 && 2 * wideRow.filter(isNumber).length < filled(wideRow)) last = wide;
  if (last < 0) return [0, 0];
  const namesGroups = rows[last - 1]?.includes('');
  return [namesGroups ? last - 1 : last, last + 1];
}

/** Keeps rows as a few long strings, which take a fraction of the memory of their cells. */
class Grid {
  readonly #batches: string[] = [];
  readonly #used: boolean[] = [];
  #rows: string[] = [];

  add(cells: string[]): number {
    for (const [column, cell] of cells.entries()) if (cell) this.#used[column] = true;
    const row = cells.join('\t');
    if (this.#rows.push(row) === BATCH_ROWS) this.#flush();
    return row.length;
  }

  #flush(): void {
    if (this.#rows.length > 0) this.#batches.push(cleanText(this.#rows.join('\n')));
    this.#rows = [];
  }

  #rowsOf(batch: string): string[][] {
    return batch
      .split('\n')
      .filter((row) => row.trim())
      .map((row) =>
        row
          .trimEnd()
          .split('\t')
          .filter((_, column) => this.#used[column]),
      );
  }

  blocks(): Block[] {
    this.#flush();
    const rows = this.#rowsOf(this.#batches.shift() ?? '');
    if (rows.length === 0) return [];
    const lines = (some: string[][]): string => some.map((row) => row.join(CELL_SEPARATOR)).join('\n');
    const [start, end] = findHeader(rows.slice(0, HEADER_SEARCH_ROWS));
    const rest = this.#batches.splice(0).map((batch) => lines(this.#rowsOf(batch)));
    const text = [lines(rows.slice(start)), ...rest].filter(Boolean).join('\n');
    return [
      { kind: 'table', text: lines(rows.slice(0, start)), headerLength: 0 },
      { kind: 'table', text, headerLength: lines(rows.slice(start, end)).length },
    ];
  }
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
  for (const row of rows) {
    const cells = row.map(tidyCell);
    const count = filled(cells);
    afterGap ||= count === 0;
    if (count === 0) continue;
    if (count > 1) {
      if (afterGap && previous.some(isNumber) && !cells.some(isNumber)) {
        yield* grid.blocks();
        grid = new Grid();
      }
      previous = cells;
      afterGap = false;
    }
    characters += grid.add(cells) + 2 * count;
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
    for (const { blocks, columns = 1, rows: height = 1, continues } of cells) {
      addCovered();
      const text = flatten(blocks) || (continues ? repeat(above[row.length]) : '');
      for (let column = 0; column < columns; column++) {
        coveredUntil[row.length] = index + height;
        row.push(column === 0 ? text : '');
      }
    }
    addCovered();
    if (row.some(Boolean)) yield row;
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
