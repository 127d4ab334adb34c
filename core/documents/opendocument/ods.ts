import { type Block, flatten, Pages, paragraph } from '../blocks.ts';
import { titleFromName } from '../clean.ts';
import { cellName, fillMerges, MAX_CELLS, type Merge, sheetPage } from '../legacy/pages.ts';
import { checkCount } from '../limits.ts';
import { spanOf } from '../tables.ts';
import { attribute, child, childrenOf, type Element, streamXml } from '../text/markup.ts';
import type { Parsed, Source } from '../types.ts';
import { OpenDocument } from './content.ts';

const MAX_COLUMNS = 16_384;
const STORED_VALUES = ['value', 'date-value', 'time-value', 'boolean-value', 'string-value'];

interface Sheet {
  /** A stretch of empty rows, which may be a million long, is one. */
  rows: string[][];
  /** Of the next row in the file. */
  number: number;
  merges: Merge[];
  more: Block[];
}

const emptySheet = (): Sheet => ({ rows: [], number: 0, merges: [], more: [] });
const repeats = (element: Element, name: string): number =>
  Math.max(1, Math.floor(Number(attribute(element, name))) || 1);
const isText = ({ name }: Element): boolean => name === 'p' || name === 'h' || name === 'list';

class OdsReader {
  readonly notes = new Set<string>();
  readonly #file: OpenDocument;
  #cells = 0;

  constructor(file: OpenDocument) {
    this.#file = file;
  }

  /** As the sheet showed it, or else as it is stored. */
  #text(cell: Element): string {
    const shown = flatten(this.#file.blocks(childrenOf(cell).filter(isText), this.#file.lookOf(cell)));
    if (shown && shown !== '###') return shown;
    const stored = STORED_VALUES.map((name) => attribute(cell, name)).find((value) => value !== undefined);
    const formula = stored === undefined && !child(cell, 'p') && attribute(cell, 'formula');
    if (!formula) return stored ?? shown;
    this.notes.add('Some formulas were saved without their results, and appear as written.');
    return formula.replace(/^\w+:/, '').replace(/\[\.|\]|(?<=:)\./g, '');
  }

  addRow(row: Element, sheet: Sheet): void {
    const cells: string[] = [];
    let column = 0;
    for (const cell of childrenOf(row)) {
      const count = repeats(cell, 'number-columns-repeated');
      // A covered cell may still hold what stood in it before the merge.
      const text = cell.name === 'table-cell' ? this.#text(cell) : '';
      if (text) checkCount(column + count, MAX_COLUMNS, 'columns');
      for (let at = column; text && at < column + count; at++) cells[at] = text;
      const [across, down] = [
        spanOf(attribute(cell, 'number-columns-spanned')),
        spanOf(attribute(cell, 'number-rows-spanned')),
      ];
      const first = sheet.rows.length;
      if (across * down > 1)
        sheet.merges.push({ row: first, column, lastRow: first + down - 1, lastColumn: column + across - 1 });
      for (const other of childrenOf(cell).filter((element) => !isText(element))) {
        const comment = other.name === 'annotation' && flatten(this.#file.blocks(childrenOf(other)));
        const blocks = comment
          ? [paragraph(`Comment on ${cellName(sheet.number, column)}: ${comment}`)]
          : this.#file.blocks([other]);
        for (const block of blocks) sheet.more.push(block);
      }
      column += count;
    }
    const count = repeats(row, 'number-rows-repeated');
    sheet.number += count;
    if (cells.length > 0) this.#cells += count * cells.length;
    checkCount(this.#cells, MAX_CELLS, 'cells');
    const isCovered = (sheet.merges.at(-1)?.lastRow ?? -1) >= sheet.rows.length;
    for (let left = cells.length > 0 ? count : isCovered ? spanOf(String(count)) : 1; left > 0; left--)
      sheet.rows.push(cells.slice());
  }
}

export function parseOds({ name, bytes }: Source): Parsed {
  const file = new OpenDocument(bytes);
  const reader = new OdsReader(file);
  const pages = new Pages();
  let sheet = emptySheet();
  // A sheet is handed over after its rows.
  const isWanted = (element: Element, parent: Element): boolean =>
    element.name === 'table-row' || (element.name === 'table' && parent.name === 'spreadsheet');
  for (const element of streamXml(file.content, isWanted)) {
    if (element.name === 'table-row') {
      reader.addRow(element, sheet);
      continue;
    }
    fillMerges(sheet.rows, sheet.merges);
    pages.add(
      sheetPage(attribute(element, 'name') ?? '', sheet.rows, [
        ...file.blocks(childrenOf(element, 'shapes')),
        ...sheet.more,
      ]),
    );
    sheet = emptySheet();
  }
  return { pages: pages.all, notes: [...reader.notes], title: titleFromName(name) };
}
