// Cuts the shown stretch of a page into running text and tables.
import type { Span } from './locate.ts';

export interface Section extends Span {
  /** The cells of each row, for a table. */
  rows?: Span[][];
}

/** A stretch is widened to whole lines, unless they are longer than this. */
const LONGEST_LINE = 5000;
const CELL_BORDER = /(?<=^| )\|(?= |$)/g;
/** Markdown's line under a header. */
const RULE = /^[\s|:]*-[\s|:-]*$/;

export function toWholeLines(text: string, { start, end }: Span): Span {
  const before = text.slice(Math.max(0, start - LONGEST_LINE), Math.max(0, start));
  const lineEnd = text.slice(end, end + LONGEST_LINE).indexOf('\n');
  const lineStart = before.lastIndexOf('\n');
  return {
    start: lineStart >= 0 ? start - before.length + lineStart + 1 : start <= LONGEST_LINE ? 0 : start,
    end: lineEnd >= 0 ? end + lineEnd : end + LONGEST_LINE >= text.length ? text.length : end,
  };
}

function cellsOf(line: string, offset: number): Span[] {
  const borders = [...line.matchAll(CELL_BORDER)].map(({ index }) => index);
  return [...borders, line.length].map((end, index) => {
    const cell = line.slice((borders[index - 1] ?? -1) + 1, end).trimStart();
    return { start: offset + end - cell.length, end: offset + end - cell.length + cell.trimEnd().length };
  });
}

/** Markdown may put a border at both ends of each row. */
function withoutFrame(rows: Span[][]): Span[][] {
  const isEmpty = (cell?: Span) => cell?.start === cell?.end;
  const framed = rows.every((row) => row.length > 2 && isEmpty(row[0]) && isEmpty(row.at(-1)));
  return framed ? rows.map((row) => row.slice(1, -1)) : rows;
}

export function toSections(text: string, shown: Span): Section[] {
  const lines: (Span & { cells: Span[]; isRule: boolean })[] = [];
  let start = shown.start;
  for (const line of text.slice(shown.start, shown.end).split('\n')) {
    const isRule = line.includes('|') && RULE.test(line) && line.includes('---');
    lines.push({ start, end: start + line.length, cells: cellsOf(line, start), isRule });
    start += line.length + 1;
  }
  const isRow = (index: number) => (lines[index]?.cells.length ?? 0) > 1 || lines[index]?.isRule === true;
  const sections: Section[] = [];
  for (const [index, { start, end, cells, isRule }] of lines.entries()) {
    if (start === end) continue;
    const inTable = isRow(index) && (isRow(index - 1) || isRow(index + 1));
    let section = sections.at(-1);
    if (!section || (inTable ? !isRow(index - 1) : section.rows)) {
      section = { start, end, rows: inTable ? [] : undefined };
      sections.push(section);
    }
    section.end = end;
    if (!isRule) section.rows?.push(cells);
  }
  return sections.map((section) => ({ ...section, rows: section.rows && withoutFrame(section.rows) }));
}

/** The first row of the table that a stretch begins in, if that row is not shown. */
export function rowAbove(text: string, table: Section): Span[] | undefined {
  let start = text.lastIndexOf('\n\n', table.start);
  start = start < 0 ? 0 : start + 2;
  const [first] = toSections(
    text,
    toWholeLines(text, { start, end: Math.min(start + LONGEST_LINE, table.end) }),
  ).filter(({ rows }) => rows);
  return first && first.start < table.start ? first.rows?.[0] : undefined;
}
