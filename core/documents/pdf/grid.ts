// Sorts the lines of a table into rows and columns.
import { type Extent, extentOf, joinFragments, type Line, median, overlap, readsRightToLeft, runsOf } from './lines.ts';
import { isRuledOff, type Row, shareBetween, spreadAcross, spreadDown } from './merged.ts';
import type { Rule, Rules } from './shapes.ts';

export interface Grid {
  rows: Row[];
  hasHeader: boolean;
  /** The lines that it was made of. */
  sources: Line[];
}

const filled = (row: Row): Row => row.filter((cell) => cell.length > 0);
export const isFigure = ({ fragments }: Line): boolean =>
  fragments.some(({ text }) => /\d/.test(text)) && !fragments.some(({ text }) => /\p{L}{2}/u.test(text));
const isYear = ({ text }: Line): boolean => /^(?:19|20)\d\d$/.test(text);
const hasFigures = (row: Row): boolean => row.flat().some((line) => isFigure(line) && !isYear(line));
const startsSmall = (cell: Line[]): boolean => /^\p{Ll}/u.test(cell[0]?.text ?? '');
const haveFiguresInOneColumn = (upper: Row, lower: Row): boolean =>
  lower.some((cell, column) => cell.some(isFigure) && upper[column]?.some(isFigure));
const joinRows = (upper: Row, lower: Row): Row => upper.map((cell, column) => [...cell, ...(lower[column] ?? [])]);

/** The fullest bands decide first, so that a cell over several columns does not fuse them. */
function findColumns(bands: Line[][]): Extent[] {
  const columns: (Extent & { bands: Set<Line[]> })[] = [];
  for (const band of bands.toSorted((a, b) => b.length - a.length)) {
    for (const line of band) {
      const [column, another] = columns.filter((known) => overlap(known, line) > 0);
      if (!column) columns.push({ ...extentOf([line]), bands: new Set([band]) });
      else if (!another && !column.bands.has(band)) Object.assign(column, extentOf([column, line])).bands.add(band);
      else if (Math.abs(column.left - line.left) < line.size / 4) column.bands.add(band);
    }
  }
  // A centred heading may miss its short cells altogether. Two true columns share some row.
  const isLevel = ([a]: Line[], [b]: Line[]) => a && b && Math.abs(a.baseline - b.baseline) < 0.8 * a.size;
  const shareRow = (a: Set<Line[]>, b: Set<Line[]>) =>
    [...a].some((one) => b.has(one) || [...b].some((other) => isLevel(one, other)));
  const merged: typeof columns = [];
  for (const column of columns.sort((a, b) => a.left - b.left)) {
    const last = merged.at(-1);
    if (!last || shareRow(last.bands, column.bands)) merged.push(column);
    else Object.assign(last, extentOf([last, column]), { bands: last.bands.union(column.bands) });
  }
  return merged;
}

/** A cell that fills its column leaves no gap before the next one. */
function cutAtColumns(line: Line, columns: Extent[]): Line[] {
  const touched = (part: Extent) => columns.filter((column) => overlap(column, part) > 0);
  if (touched(line).length < 2 || line.fragments.some((part) => touched(part).length !== 1)) return [line];
  const cells = runsOf(line.fragments, (next, _, last) => touched(next)[0] === touched(last)[0]);
  return cells.map((fragments) => joinFragments(fragments, line.row));
}

function toRow(band: Line[], columns: Extent[]): Row {
  const row: Row = columns.map(() => []);
  for (const line of band.flatMap((whole) => cutAtColumns(whole, columns))) {
    const overlaps = columns.map((column) => overlap(column, line));
    // Text that is too long for its column runs on into the next.
    const start = columns.findIndex(({ left }) => Math.abs(left - line.left) < line.size / 4);
    row[start >= 0 && row[start]?.length === 0 ? start : overlaps.indexOf(Math.max(...overlaps))]?.push(line);
  }
  return row;
}

/** Small print under a cell belongs to it, even where it is longer than the cell. */
export function isRemarkUnder(above: Line[], [line, another]: Line[]): boolean {
  if (!line || another) return false;
  const isUnder = ({ left, size, baseline }: Line) =>
    Math.abs(left - line.left) < 1 && line.size < 0.95 * size && line.baseline - baseline < 1.6 * size;
  return above.slice(1).some(isUnder);
}

/** Whether a band holds further lines of the cells above it. `step` and `pitch` are in font sizes. */
function continuesRow(band: Row, above: Row, step: number, pitch: number, across: Rule[]): boolean {
  if (haveFiguresInOneColumn(above, band)) return false;
  if (step < 0.9 || isRemarkUnder(above.flat(), band.flat())) return true;
  const isParted = band.some(([line], column) => {
    const upper = above[column]?.at(-1);
    return line && upper && isRuledOff(upper, line, across);
  });
  if (step > 1.6 || isParted) return false;
  const cells = filled(band);
  const figuresUnderText = band.filter((cell, column) => hasFigures([cell]) && above[column]?.length).length;
  if (step < 0.85 * pitch && figuresUnderText < 2) return true;
  if (cells.length >= filled(above).length || hasFigures(band)) return false;
  return cells.every(startsSmall) || (band[0]?.length === 0 && cells.length <= band.length / 2);
}

function joinWrapped(bands: Row[], across: Rule[]): Row[] {
  const tops = bands.map((band) => band.flat()[0] as Line);
  const steps = tops.map(({ baseline, size }, index) => (baseline - (tops[index - 1]?.baseline ?? -Infinity)) / size);
  const opensRow = ([first = []]: Row) => first.length > 0 && !startsSmall(first);
  const pitch = median(steps.filter((_, index) => index > 0 && opensRow(bands[index] as Row)));
  const rows: Row[] = [];
  for (const [index, band] of bands.entries()) {
    const above = rows.at(-1);
    if (above && continuesRow(band, above, steps[index] as number, pitch, across))
      rows.splice(-1, 1, joinRows(above, band));
    else rows.push(band);
  }
  return rows;
}

/** Text that was drawn one column at a time is more often blocks side by side, such as two addresses. */
function isSideBySide(bands: Row[]): boolean {
  const columns = (bands[0] ?? []).map((_, column) => bands.flatMap((band) => band[column] ?? []));
  const [first = [], last = []] = [columns[0], columns.at(-1)].map((lines) => lines?.map(({ row }) => row));
  if (Math.max(...first) >= Math.min(...last)) return false;
  if (bands.length < 3) return true;
  if (columns.some((lines) => lines.filter(isFigure).length > bands.length / 2)) return false;
  return columns.length < 3 || median(columns.flat().map(({ text }) => text.length)) > 24;
}

/** A header that only leaves a column unnamed is followed by a row like any other. */
function isHeaderOfTwoRows(first: Row, second: Row, third: Row): boolean {
  if (hasFigures(first) || hasFigures(second)) return false;
  const groups = new Set(filled(first).map(([line]) => line)).size;
  const namesFigures = third.some((cell, column) => hasFigures([cell]) && second[column]?.length);
  const isTitle = groups === 1 && first[0]?.length;
  return namesFigures && !isTitle && (groups < filled(second).length || groups < filled(first).length);
}

/** Undefined if the bands do not line up as a table. */
export function toGrid(bands: Line[][], rules: Rules): Grid | undefined {
  const lines = bands.flat();
  const columns = findColumns(bands);
  const spanning = lines.filter((line) => columns.filter((column) => overlap(column, line) > 0).length > 1);
  // A form is both sparse and ragged, and reads best in the order in which it was drawn.
  const isSparse = lines.length < 0.6 * columns.length * bands.length;
  if (columns.length < 2 || spanning.length > lines.length / (isSparse ? 12 : 4)) return undefined;
  if (readsRightToLeft(lines)) columns.reverse();
  const sorted = bands.map((band) => toRow(band, columns));
  if (isSideBySide(sorted)) return undefined;
  const spread = sorted.map((band, index) => spreadAcross(band, columns, rules, index < 2 && !hasFigures(band)));
  const rows = joinWrapped(shareBetween(spread, haveFiguresInOneColumn), rules.across);
  const [first, second, third] = rows;
  if (!first || !second) return undefined;
  if (third && isHeaderOfTwoRows(first, second, third)) rows.splice(0, 2, joinRows(first, second));
  spreadDown(rows, columns, rules);
  const top = rows[0] as Row;
  const isLabelled = top[0]?.at(-1)?.text.endsWith(':');
  return {
    rows,
    sources: lines,
    hasHeader: !hasFigures(top) && !isLabelled && filled(top).length >= columns.length / 2,
  };
}
