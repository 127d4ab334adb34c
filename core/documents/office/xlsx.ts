import { type Block, Pages, paragraph, toPage } from '../blocks.ts';
import { titleFromName } from '../clean.ts';
import { gridBlocks, LONGEST_REPEATED_CELL } from '../tables.ts';
import {
  attribute,
  child,
  childrenOf,
  type Element,
  findAll,
  prefixedAttribute,
  streamXml,
  textOf,
} from '../text/markup.ts';
import type { OnProgress, Parsed, Source } from '../types.ts';
import { graphicBlocks, pictureBlocks, shapesOf, textBodyBlocks } from './drawing.ts';
import { builtInPattern, formatValue } from './number-format.ts';
import { mainPart, type Part } from './office.ts';

interface Workbook {
  strings: string[];
  /** The number format of each cell style. */
  patterns: string[];
  from1904: boolean;
  notes: Set<string>;
}

const unescapeText = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** Without the reading aids (`rPh`) of Japanese text. */
function richText(element: Element | undefined): string {
  const runs = findAll(element, 't', 'rPh').filter(({ name }) => name === 't');
  return unescapeText(runs.map(textOf).join(''));
}

function patternsOf(styles: Element | undefined): string[] {
  const idOf = (element: Element): number => Number(attribute(element, 'numFmtId'));
  const custom = new Map(childrenOf(child(styles, 'numFmts')).map((one) => [idOf(one), attribute(one, 'formatCode')]));
  return childrenOf(child(styles, 'cellXfs')).map((style) => custom.get(idOf(style)) ?? builtInPattern(idOf(style)));
}

/** From 0, for a reference such as `AB12`. */
function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference ?? '')?.[0];
  return letters ? [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

function cellText(cell: Element, { strings, patterns, from1904, notes }: Workbook): string {
  const { t: type = 'n', s: style = 0 } = cell.attributes;
  if (type === 'inlineStr') return richText(cell);
  const value = textOf(child(cell, 'v'));
  if (!value) {
    const formula = type === 'n' && textOf(child(cell, 'f'));
    if (formula) notes.add('Some formulas were saved without their results, and appear as written.');
    return formula ? `=${formula}` : '';
  }
  if (type === 's') return strings[Number(value)] ?? '';
  if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
  if (type === 'd') return value.replace(/T00:00:00[.0]*Z?$/, '');
  return type === 'n' ? formatValue(value, patterns[Number(style)] ?? 'General', from1904) : unescapeText(value);
}

/** The last row of each merged range, by its first cell. The list follows the rows, so it is fetched ahead of them. */
function mergedRanges(sheet: Uint8Array): Map<string, number> {
  const bytes = Buffer.from(sheet.buffer, sheet.byteOffset, sheet.length);
  const tail = bytes.toString('latin1', Math.max(0, bytes.lastIndexOf('sheetData')));
  const ranges = tail.matchAll(/mergeCell\s+ref=["']([A-Z]+\d+):[A-Z]+(\d+)/g);
  return new Map(ranges.map(([, first = '', lastRow]) => [first, Number(lastRow)]));
}

function* rowsOf(sheet: Part, workbook: Workbook): Generator<string[]> {
  const ranges = mergedRanges(sheet.bytes);
  const merged = new Map<number, { text: string; lastRow: number }>();
  let number = 0;
  for (const row of streamXml(sheet.bytes, (_, parent) => parent.name === 'sheetData')) {
    const previous = number;
    number = Number(row.attributes.r) || previous + 1;
    if (number > previous + 1) yield [];
    const cells: string[] = [];
    let column = -1;
    for (const cell of childrenOf(row, 'c')) {
      column = columnOf(cell.attributes.r) ?? column + 1;
      const text = cellText(cell, workbook);
      if (!text) continue;
      cells[column] = text;
      const lastRow = ranges.get(cell.attributes.r ?? '');
      if (lastRow && text.length <= LONGEST_REPEATED_CELL) merged.set(column, { text, lastRow });
    }
    for (const [index, { text, lastRow }] of merged) {
      if (lastRow < number) merged.delete(index);
      else if (cells.length > 0) cells[index] ??= text;
    }
    yield Array.from(cells, (cell) => cell ?? '');
  }
}

function* sheetBlocks(name: string, sheet: Part, workbook: Workbook): Generator<Block> {
  yield { kind: 'heading', text: name, level: 1 };
  yield* gridBlocks(rowsOf(sheet, workbook));
  for (const drawing of sheet.related('drawing')) {
    for (const shape of shapesOf(drawing.xml())) {
      if (shape.name === 'pic') yield* pictureBlocks(shape, drawing);
      else yield* shape.name === 'sp' ? textBodyBlocks(shape) : graphicBlocks(shape, drawing);
    }
  }
  for (const comment of sheet.related('comments').flatMap((part) => findAll(part.xml(), 'comment'))) {
    yield paragraph(`Comment on ${attribute(comment, 'ref')}: ${richText(comment)}`);
  }
}

export function parseXlsx({ name, bytes }: Source, onProgress: OnProgress): Parsed {
  const main = mainPart(bytes, 'xl/workbook.xml');
  const root = main.xml();
  const [strings] = main.related('sharedStrings');
  const workbook: Workbook = {
    strings: strings
      ? Array.from(
          streamXml(strings.bytes, (element) => element.name === 'si'),
          richText,
        )
      : [],
    patterns: patternsOf(main.related('styles')[0]?.xml()),
    from1904: /^(?:1|true)$/.test(attribute(child(root, 'workbookPr'), 'date1904') ?? ''),
    notes: new Set(),
  };
  const entries = childrenOf(child(root, 'sheets'));
  const pages = new Pages();
  for (const [index, entry] of entries.entries()) {
    const sheetName = attribute(entry, 'name') ?? '';
    const sheet = main.follow(prefixedAttribute(entry, 'id'));
    if (!sheet) workbook.notes.add(`The sheet "${sheetName}" is missing from the file.`);
    const page = toPage(sheet ? sheetBlocks(sheetName, sheet, workbook) : []);
    const holdsOnlyName = page.text.length === page.headings[0]?.end;
    pages.add(holdsOnlyName ? toPage([]) : page);
    onProgress((index + 1) / entries.length);
  }
  // A lone "Sheet1" is no title.
  return { pages: pages.all, notes: [...workbook.notes], title: titleFromName(name) };
}
