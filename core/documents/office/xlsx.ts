import { type Block, Pages, paragraph, toPage } from '../blocks.ts';
import { titleFromName } from '../clean.ts';
import { COVERED } from '../grid-layout.ts';
import { addressAfter, inLook, type Look, Runs } from '../runs.ts';
import { symbolFont } from '../symbol-fonts.ts';
import { gridBlocks, LONGEST_REPEATED_CELL, MAX_SPAN } from '../tables.ts';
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
import { lookOf } from './docx-looks.ts';
import { graphicBlocks, isTrue, pictureBlocks, shapesOf, textBodyBlocks } from './drawing.ts';
import { builtInPattern, formatValue } from './number-format.ts';
import { mainPart, type Part } from './office.ts';

/** Text in runs of their own looks is finished. Plain text takes the look of its cell. */
type CellString = string | { finished: string };

interface Workbook {
  strings: CellString[];
  /** The number format of each cell style. */
  patterns: string[];
  /** The look of each cell style, where it says something. */
  looks: (Look | undefined)[];
  /** Commenters' names, by their ids. */
  people: Map<string | undefined, string | undefined>;
  /** Its writer left the calculating to the program that opens it, and put 0 for each result. */
  isUncalculated: boolean;
  from1904: boolean;
  notes: Set<string>;
}

const unescapeText = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

function fontLook(font: Element | undefined): Look {
  return { ...lookOf(font), symbols: symbolFont(attribute(child(font, 'rFont') ?? child(font, 'name'), 'val')) };
}

/** Without the reading aids (`rPh`) of Japanese text. */
function richText(element: Element | undefined): CellString {
  const parts = findAll(element, 'r', 't', 'rPh').filter(({ name }) => name !== 'rPh');
  const textIn = (part: Element): string => unescapeText(textOf(part.name === 'r' ? child(part, 't') : part));
  if (!parts.some((part) => child(part, 'rPr'))) return parts.map(textIn).join('');
  const runs = new Runs();
  for (const part of parts) runs.add(textIn(part), fontLook(child(part, 'rPr')));
  return { finished: runs.take() };
}

const shown = (text: CellString, look?: Look): string =>
  typeof text !== 'string' ? text.finished : look ? inLook(text, look) : text;

function looksOf(styles: Element | undefined): Workbook['looks'] {
  const fonts = childrenOf(child(styles, 'fonts'))
    .map(fontLook)
    .map((look) => (look.struck || look.shift || look.symbols ? look : undefined));
  return childrenOf(child(styles, 'cellXfs')).map((style) => fonts[Number(attribute(style, 'fontId'))]);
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

function cellText(cell: Element, { strings, patterns, from1904, isUncalculated, notes }: Workbook): CellString {
  const { t: type = 'n', s: style = 0 } = cell.attributes;
  if (type === 'inlineStr') return richText(cell);
  const stored = child(cell, 'v');
  const value = textOf(stored);
  // Empty text is a result.
  const lacksResult = value ? isUncalculated && Number(value) === 0 : type !== 'str' || !stored || isUncalculated;
  const formula = lacksResult && child(cell, 'f');
  if (formula) {
    notes.add('Some formulas were saved without their results, and appear as written.');
    // A formula that was filled down is stored only in its first cell.
    return { finished: textOf(formula) ? `=${textOf(formula)}` : '[not calculated]' };
  }
  if (!value) return '';
  if (type === 's') return strings[Number(value)] ?? '';
  if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
  if (type === 'd') return value.replace(/T00:00:00[.0]*Z?$/, '');
  return type === 'n' ? formatValue(value, patterns[Number(style)] ?? 'General', from1904) : unescapeText(value);
}

/** The merged ranges and the links, by their first cells. They follow the rows, so they are fetched ahead of them. */
function rangesOf(sheet: Part) {
  const bytes = Buffer.from(sheet.bytes.buffer, sheet.bytes.byteOffset, sheet.bytes.length);
  const tail = bytes.toString('latin1', Math.max(0, bytes.lastIndexOf('sheetData')));
  const ranges = tail
    .matchAll(/mergeCell\s+ref=["']([A-Z]+\d+):([A-Z]+)(\d+)/g)
    .map(
      ([, first = '', column, row]) => [first, { lastColumn: columnOf(column) ?? 0, lastRow: Number(row) }] as const,
    );
  const links = tail
    .matchAll(/hyperlink(\s[^<>]*)/g)
    .map(
      ([, settings = '']) =>
        [/\sref=["']([A-Z]+\d+)/.exec(settings)?.[1], sheet.addressOf(/:id=["']([^"']+)/.exec(settings)?.[1])] as const,
    );
  return { ranges: new Map(ranges), links: new Map(links) };
}

const linkOfFormula = (cell: Element): string | undefined =>
  /^HYPERLINK\("([^"]+)"\s*[,)]/i.exec(textOf(child(cell, 'f')))?.[1];

function* rowsOf(sheet: Part, workbook: Workbook): Generator<string[]> {
  const { ranges, links } = rangesOf(sheet);
  const merged = new Map<number, { text: string; lastRow: number; lastColumn: number }>();
  let number = 0;
  for (const row of streamXml(sheet.bytes, (_, parent) => parent.name === 'sheetData')) {
    const previous = number;
    number = Number(row.attributes.r) || previous + 1;
    if (number > previous + 1) yield [];
    const cells: string[] = [];
    let column = -1;
    for (const cell of childrenOf(row, 'c')) {
      column = columnOf(cell.attributes.r) ?? column + 1;
      const { r: reference = '', s: style = 0, t: type } = cell.attributes;
      const words = shown(cellText(cell, workbook), workbook.looks[Number(style)]);
      if (!words) continue;
      const address = (type === 'str' && linkOfFormula(cell)) || (links.size > 0 && links.get(reference));
      const text = address ? words + addressAfter(words, address) : words;
      cells[column] = text;
      const range = ranges.get(reference);
      if (range && text.length <= LONGEST_REPEATED_CELL) merged.set(column, { text, ...range });
    }
    for (const [index, { text, lastRow, lastColumn }] of merged) {
      if (lastRow < number) merged.delete(index);
      else if (cells.length > 0) {
        cells[index] ??= text;
        for (let next = index + 1; next <= Math.min(lastColumn, index + MAX_SPAN); next++) cells[next] ??= COVERED;
      }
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
      else yield* shape.name === 'sp' ? textBodyBlocks(shape, false, drawing) : graphicBlocks(shape, drawing);
    }
  }
  yield* commentsOf(sheet, workbook);
}

/** A thread is also stored as a plain note for older programs, after a notice that ends in Microsoft's address. */
function* commentsOf(sheet: Part, { people }: Workbook): Generator<Block> {
  const threads = sheet.related('threadedComment').flatMap((part) => findAll(part.xml(), 'threadedComment'));
  const threaded = new Set(threads.map((comment) => attribute(comment, 'ref')));
  for (const note of sheet.related('comments').flatMap((part) => findAll(part.xml(), 'comment'))) {
    const text = shown(richText(note)).replace(/^\s*\[[^\]]+\][\s\S]{0,600}?linkid=870924\.?\s*(?:\S{1,20} ?:\s)?/, '');
    if (!threaded.has(attribute(note, 'ref'))) yield paragraph(`Comment on ${attribute(note, 'ref')}: ${text}`);
  }
  for (const comment of threads) {
    const author = people.get(attribute(comment, 'personId')) || 'a reader';
    yield paragraph(`Comment on ${attribute(comment, 'ref')} by ${author}: ${textOf(child(comment, 'text'))}`);
  }
}

export function parseXlsx({ name, bytes }: Source, onProgress: OnProgress): Parsed {
  const main = mainPart(bytes, 'xl/workbook.xml');
  const root = main.xml();
  const [strings] = main.related('sharedStrings');
  const styles = main.related('styles')[0]?.xml();
  const people = main.related('person').flatMap((part) => findAll(part.xml(), 'person'));
  const workbook: Workbook = {
    strings: strings
      ? Array.from(
          streamXml(strings.bytes, (element) => element.name === 'si'),
          richText,
        )
      : [],
    patterns: patternsOf(styles),
    looks: looksOf(styles),
    people: new Map(people.map((person) => [attribute(person, 'id'), attribute(person, 'displayName')])),
    isUncalculated: isTrue(attribute(child(root, 'calcPr'), 'fullCalcOnLoad')),
    from1904: isTrue(attribute(child(root, 'workbookPr'), 'date1904')),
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
