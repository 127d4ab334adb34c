import { type Block, Pages, paragraph } from '../blocks.ts';
import { titleFromName } from '../clean.ts';
import { checkCount } from '../limits.ts';
import { builtInPattern, formatValue } from '../office/number-format.ts';
import { damaged, unsupported } from '../refusals.ts';
import { addressAfter } from '../runs.ts';
import type { OnProgress, Parsed, ParsedPage, Source } from '../types.ts';
import { openCompound } from './compound.ts';
import { cellName, fillMerges, type Merge, sheetPage } from './pages.ts';
import { joinRuns, type Look } from './runs.ts';
import { wideText } from './wide-text.ts';
import {
  type BiffRecord,
  Cursor,
  RECORD,
  type RichText,
  recordsFrom,
  shortNumber,
  unlockWorkbook,
} from './xls-records.ts';

const EXCEL_97 = 0x600;
const MAX_SHEETS = 10_000;
const LAST_COLUMN = 255;
const MACRO_MODULE = 6;
const ERRORS: Record<number, string> = {
  0: '#NULL!',
  7: '#DIV/0!',
  15: '#VALUE!',
  23: '#REF!',
  29: '#NAME?',
  36: '#NUM!',
  42: '#N/A',
};

/** What all sheets share. */
class Workbook {
  readonly sheets: { name: string; start: number }[] = [];
  readonly strings: RichText[] = [];
  readonly #fonts: Look[] = [];
  readonly #styles: { font: number; format: number }[] = [];
  readonly #patterns = new Map<number, string>();
  #from1904 = false;
  /** Only for the files from before Excel 97. */
  codePage: number | undefined;

  constructor(stream: Buffer) {
    if (stream.readUInt16LE(0) !== RECORD.start)
      throw unsupported('a workbook from before Excel 5', 'Save it as XLSX.');
    if (stream.readUInt16LE(4) < EXCEL_97) this.codePage = 1252;
    for (const record of recordsFrom(stream, 0)) {
      if (record.type === RECORD.end) break;
      this.#note(record);
    }
    checkCount(this.sheets.length, MAX_SHEETS, 'sheets');
  }

  #note(record: BiffRecord): void {
    const { type, data } = record;
    const textAt = (at: number, size: 1 | 2): string => new Cursor(record, at, this.codePage).counted(size).text;
    if (type === RECORD.codePage && this.codePage) this.codePage = data.readUInt16LE(0);
    if (type === RECORD.dateMode) this.#from1904 = data[0] === 1;
    if (type === RECORD.format) this.#patterns.set(data.readUInt16LE(0), textAt(2, this.codePage ? 1 : 2));
    if (type === RECORD.style) this.#styles.push({ font: data.readUInt16LE(0), format: data.readUInt16LE(2) });
    if (type === RECORD.sheet && data[5] !== MACRO_MODULE)
      this.sheets.push({ start: data.readUInt32LE(0), name: textAt(6, 1) });
    if (type === RECORD.font) {
      const position = ([undefined, 'raised', 'lowered'] as const)[data.readUInt16LE(8)];
      // No font has the number 4.
      if (this.#fonts.length === 4) this.#fonts.push({});
      this.#fonts.push({ position, isStruck: (data.readUInt16LE(2) & 8) > 0, font: textAt(14, 1) });
    }
    if (type === RECORD.strings) {
      const cursor = new Cursor(record, 8);
      for (let left = data.readUInt32LE(4); left > 0 && !cursor.isAtEnd; left--) this.strings.push(cursor.counted(2));
    }
  }

  showText({ text, fonts }: RichText, style: number): string {
    const changes = [{ start: 0, font: this.#styles[style]?.font ?? 0 }, ...fonts];
    return joinRuns(
      changes.map(({ start, font }, index) => ({
        ...this.#fonts[font],
        text: text.slice(start, changes[index + 1]?.start),
      })),
    );
  }

  showNumber(value: number, style: number): string {
    const { format = 0, font = 0 } = this.#styles[style] ?? {};
    const text = formatValue(String(value), this.#patterns.get(format) ?? builtInPattern(format), this.#from1904);
    return this.#fonts[font]?.isStruck ? joinRuns([{ text, isStruck: true }]) : text;
  }
}

const flagText = (isError: boolean, value = 0): string =>
  isError ? (ERRORS[value] ?? '#N/A') : value ? 'TRUE' : 'FALSE';

class Sheet {
  readonly #book: Workbook;
  readonly #rows: string[][] = [];
  readonly #merges: Merge[] = [];
  /** The words of shapes and comments, by the number of their object. */
  readonly #texts = new Map<number, string>();
  readonly #more: Block[] = [];
  #object = 0;
  /** The formula whose result follows in a record of its own. */
  #formula: Buffer | undefined;

  constructor(book: Workbook) {
    this.#book = book;
  }

  #set(cell: Buffer, text: string, column = cell.readUInt16LE(2)): void {
    if (!text || column > LAST_COLUMN) return;
    const row = this.#rows[cell.readUInt16LE(0)] ?? [];
    this.#rows[cell.readUInt16LE(0)] = row;
    row[column] = text;
  }

  addCells(record: BiffRecord): void {
    const { type, data } = record;
    const book = this.#book;
    const number = (value: number): void => this.#set(data, book.showNumber(value, data.readUInt16LE(4)));
    const text = (cell: Buffer, rich: RichText): void => this.#set(cell, book.showText(rich, cell.readUInt16LE(4)));
    if (type === RECORD.number) number(data.readDoubleLE(6));
    else if (type === RECORD.shortNumber) number(shortNumber(data, 6));
    else if (type === RECORD.flag) this.#set(data, flagText(data[7] === 1, data[6]));
    else if (type === RECORD.label || type === RECORD.richLabel)
      text(data, new Cursor(record, 6, book.codePage).counted(2));
    else if (type === RECORD.result && this.#formula)
      text(this.#formula, new Cursor(record, 0, book.codePage).counted(2));
    else if (type === RECORD.sharedString) {
      const shared = book.strings[data.readUInt32LE(6)];
      if (!shared) throw damaged('some of its text is missing');
      text(data, shared);
    } else if (type === RECORD.numbers) {
      for (let at = 4, column = data.readUInt16LE(2); at + 8 <= data.length; at += 6, column++) {
        this.#set(data, book.showNumber(shortNumber(data, at + 2), data.readUInt16LE(at)), column);
      }
    } else if (type === RECORD.formula) {
      this.#formula = data;
      if (data.readUInt16LE(12) !== 0xffff) number(data.readDoubleLE(6));
      else if (data[6] === 1 || data[6] === 2) this.#set(data, flagText(data[6] === 2, data[8]));
    } else if (type === RECORD.merges) {
      for (let at = 2; at + 8 <= data.length; at += 8) {
        const [row = 0, lastRow = 0, column = 0, last = 0] = [0, 2, 4, 6].map((offset) =>
          data.readUInt16LE(at + offset),
        );
        this.#merges.push({ row, lastRow, column, lastColumn: Math.max(column, Math.min(last, LAST_COLUMN)) });
      }
    } else if (type === RECORD.link) {
      const words = this.#rows[data.readUInt16LE(0)]?.[data.readUInt16LE(4)] ?? '';
      const address = wideText(data, 32)
        .match(/(?:https?|ftp|mailto):[^\0]+/g)
        ?.at(-1);
      this.#set(data, words && words + addressAfter(words, address), data.readUInt16LE(4));
    }
  }

  addDrawing(record: BiffRecord): void {
    const { type, data } = record;
    const { codePage } = this.#book;
    if (type === RECORD.chartText) this.#more.push(paragraph(new Cursor(record, 2, codePage).counted(1).text));
    if (type === RECORD.object && !codePage) this.#object = data.readUInt16LE(6);
    if (type === RECORD.textBox && data.readUInt16LE(10) > 0) {
      this.#texts.set(this.#object, new Cursor(record, data.length).text(data.readUInt16LE(10)).text);
    }
    if (type !== RECORD.note) return;
    const text = codePage
      ? new Cursor(record, 6, codePage).text(data.length - 6).text
      : this.#texts.get(data.readUInt16LE(6));
    if (!codePage) this.#texts.delete(data.readUInt16LE(6));
    if (text) this.#more.push(paragraph(`Comment on ${cellName(data.readUInt16LE(0), data.readUInt16LE(2))}: ${text}`));
  }

  toPage(name: string): ParsedPage {
    fillMerges(this.#rows, this.#merges);
    return sheetPage(name, this.#rows, [...[...this.#texts.values()].map(paragraph), ...this.#more]);
  }
}

function readSheet(records: Iterable<BiffRecord>, name: string, book: Workbook): ParsedPage {
  const sheet = new Sheet(book);
  // A chart lies within its sheet, with cells of its own.
  let depth = 0;
  for (const record of records) {
    if (record.type === RECORD.start) depth++;
    if (depth === 0) break;
    if (record.type === RECORD.end && --depth === 0) return sheet.toPage(name);
    if (depth === 1) sheet.addCells(record);
    sheet.addDrawing(record);
  }
  throw damaged(`its sheet "${name}" is cut off`);
}

export function parseXls({ name, bytes, password }: Source, onProgress: OnProgress): Parsed {
  const root = openCompound(bytes);
  const stream = unlockWorkbook(root.find('Workbook') ?? root.read('Book'), password);
  const book = new Workbook(stream);
  if (new Set(book.sheets.map(({ start }) => start)).size < book.sheets.length) throw damaged('its sheets overlap');
  const pages = new Pages();
  for (const [index, sheet] of book.sheets.entries()) {
    pages.add(readSheet(recordsFrom(stream, sheet.start), sheet.name, book));
    onProgress((index + 1) / book.sheets.length);
  }
  return { pages: pages.all, notes: [], title: titleFromName(name) };
}
