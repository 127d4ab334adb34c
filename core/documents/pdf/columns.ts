// Tells the columns of a page's running text from the columns of a table.
import {
  type Extent,
  extentOf,
  type Line,
  overlap,
  readsRightToLeft,
  runsOf,
  toBands,
  UNSPACED,
  widthOf,
} from './lines.ts';

const SHORTEST_PARAGRAPH = 3;
/** No cell of a table is likely to have this many lines. */
const TALL_PARAGRAPH = 12;
const WIDEST_COLUMN = 0.62;
/** In font sizes. */
const SECTION_GAP = 2.2;

function isLong({ text }: Line): boolean {
  return UNSPACED.test(text.charAt(0)) ? text.length >= 14 : text.length >= 24 && text.split(' ', 4).length === 4;
}

/** Stacks of long lines, many of which begin within a sentence. */
function findParagraphs(bands: Line[][]): Line[][] {
  const stacks: Line[][] = [];
  let open: Line[][] = [];
  for (const line of bands.flat().filter(isLong)) {
    open = open.filter((stack) => line.baseline - (stack.at(-1) as Line).baseline < 2.2 * line.size);
    const above = open.find((stack) => {
      const last = stack.at(-1) as Line;
      return overlap(last, line) > 0.7 * Math.max(widthOf(last), widthOf(line));
    });
    if (above) above.push(line);
    else {
      const stack = [line];
      stacks.push(stack);
      open.push(stack);
    }
  }
  const wrapped = (stack: Line[]) => stack.filter(({ text }) => /^[\p{Ll}\p{Lo}]/u.test(text)).length;
  return stacks.filter((stack) => stack.length >= SHORTEST_PARAGRAPH && wrapped(stack) >= stack.length / 3);
}

/** From the left. Empty for a page whose text runs across it. */
export function findColumns(bands: Line[][]): Extent[] {
  const page = widthOf(extentOf(bands.flat()));
  const paragraphs = findParagraphs(bands)
    .map((lines) => ({ ...extentOf(lines), height: lines.length }))
    .filter((paragraph) => widthOf(paragraph) < WIDEST_COLUMN * page)
    .sort((a, b) => a.left - b.left);
  const columns = runsOf(paragraphs, (next, [first = next]) => overlap(next, first) > widthOf(next) / 2).map((run) => ({
    ...extentOf(run),
    tall: run.some(({ height }) => height >= TALL_PARAGRAPH),
  }));
  const hasTwin = (column: Extent) =>
    columns.some((other) => overlap(other, column) < 0 && Math.abs(widthOf(other) / widthOf(column) - 1) < 0.2);
  return columns.filter((column) => column.tall || hasTwin(column));
}

/** The index of the column that holds a line, or -1. */
export function columnOf(line: Line, columns: Extent[]): number {
  return columns.findIndex(({ left, right }) => line.left > left - 2 * line.size && line.right < right + 2 * line.size);
}

/**
 * Cuts the page into the parts that a table cannot leave: a column where there is running text, and the whole width
 * elsewhere. Each part is a list of bands.
 */
export function toRegions(bands: Line[][], columns: Extent[]): Line[][][] {
  const crosses = (band: Line[]) =>
    band.some((line) => columnOf(line, columns) < 0 && columns.some((column) => overlap(column, line) > 0));
  const isClose = ([upper]: Line[], [lower]: Line[]) =>
    upper !== undefined && lower !== undefined && lower.baseline - upper.baseline < SECTION_GAP * lower.size;
  const fillsColumn = (line: Line) => {
    const column = columns[columnOf(line, columns)];
    return column !== undefined && isLong(line) && widthOf(line) > 0.7 * widthOf(column);
  };
  const sections = runsOf(bands, (next, _, last) => isClose(last, next) && !crosses(last) && !crosses(next));
  const marked = sections.map((section) => ({ section, hasText: section.flat().filter(fillsColumn).length > 1 }));
  return runsOf(marked, (next, _, last) => next.hasText === last.hasText).flatMap((run) => {
    const stretch = run.flatMap(({ section }) => section);
    if (!run[0]?.hasText) return [stretch];
    return [...Map.groupBy(stretch.flat(), (line) => columnOf(line, columns)).values()].map(toBands);
  });
}

/** Where a page is drawn straight across its columns, puts one column after the other. */
export function untangle(lines: Line[], columns: Extent[]): Line[] {
  if (columns.length < 2) return lines;
  const direction = readsRightToLeft(lines) ? -1 : 1;
  const placed = lines.map((line) => ({ line, column: columnOf(line, columns) }));
  return runsOf(placed, (next, _, last) => next.column >= 0 && last.column >= 0).flatMap((run) => {
    const switches = runsOf(run, (next, _, last) => next.column === last.column).length - 1;
    if (switches > Math.max(columns.length, run.length / 4)) run.sort((a, b) => direction * (a.column - b.column));
    return run.map(({ line }) => line);
  });
}
