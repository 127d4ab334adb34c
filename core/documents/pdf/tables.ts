// Finds tables by how their text lines up, so that they need no rules and may be drawn in any order.
import { type Grid, isFigure, isRemarkUnder, toGrid } from './grid.ts';
import { extentOf, type Line, median, overlap, runsOf } from './lines.ts';
import { crosses, type Rules, rulesIn } from './shapes.ts';
import { splitSideBySide } from './side-by-side.ts';

/** In font sizes. */
const TALLEST_STEP = 3.4;
const SPACE_BETWEEN = 1.8;
const CLEAR_GAP = 1.5;
/** More pieces at one height are the labels of a map or a drawing. */
const MOST_CELLS = 100;

function stepBetween([upper]: Line[] = [], [lower]: Line[] = []): number {
  return upper && lower ? (lower.baseline - upper.baseline) / Math.min(upper.size, lower.size) : 0;
}

function keepsToColumns(a: Line[], b: Line[]): boolean {
  const spanning = (cells: Line[], others: Line[]) =>
    cells.filter((cell) => others.filter((other) => overlap(cell, other) > 0).length > 1).length;
  return spanning(a, b) + spanning(b, a) < 2;
}

function continuesTable(band: Line[], table: Line[][], last: Line[]): boolean {
  const step = stepBetween(last, band);
  const [line] = band;
  if (!line || table[0]?.length === 1 || step > TALLEST_STEP) return false;
  const fullest = table.reduce((most, next) => (next.length > most.length ? next : most));
  if (band.length > 1) return step < SPACE_BETWEEN || table.length < 4 || keepsToColumns(band, fullest);
  if (isRemarkUnder(last, band)) return true;
  // A line on its own must keep to one column and to the table's spacing.
  const touched = fullest.filter((cell) => overlap(cell, line) > 0);
  // After an empty row, one that does not open a row is the title of what follows.
  const steps = table.slice(-8).map((next, index, some) => stepBetween(some[index - 1], next));
  if (step > Math.max(SPACE_BETWEEN, 1.7 * median(steps)) && line.left > (fullest[0] as Line).right) return false;
  const fits = touched.length <= 1 && line.size < 1.1 * (touched[0] ?? line).size;
  return fits && step < Math.max(1.6, 1.15 * stepBetween(table.at(-2), last));
}

/** Lone lines at a table's end belong to it only as the rest of a cell, or as a figure within its rules. */
function withoutAfterword(table: Line[][], { down }: Rules): Line[][] {
  const lastRow = table.findLastIndex((band) => band.length > 1);
  const firstCell = table[lastRow]?.[0];
  const end = table.findIndex(([line], index) => {
    if (index <= lastRow || !line || !firstCell || isRemarkUnder(table[index - 1] ?? [], [line])) return false;
    const opensRow = overlap(line, firstCell) > 0 && !/^\p{Ll}/u.test(line.text);
    const isRuledIn =
      isFigure(line) && down.some((rule) => crosses(rule, line.baseline) && crosses(rule, firstCell.baseline));
    return opensRow || (stepBetween(table[index - 1], [line]) > 1.6 && !isRuledIn);
  });
  return end < 0 ? table : table.slice(0, end);
}

/** Justified text has wide gaps too, but not in many lines running. */
function hasEnoughRows(table: Line[][]): boolean {
  const rows = table.filter((band) => band.length > 1);
  const isClear = (band: Line[]) =>
    band.some((line, index) => line.left - (band[index - 1]?.right ?? Infinity) > CLEAR_GAP * line.size);
  return rows.length >= 4 || rows.filter(isClear).length >= 2;
}

const isFormula = (table: Line[][]): boolean => table.flat().some(({ text }) => text === '=');

/** Text that is printed over a row, such as a stamp or a footer, is no part of it. */
function liesOver(band: Line[], index: number, bands: Line[][]): boolean {
  const [line] = band;
  const covers = (cell: Line) =>
    line && overlap(cell, line) > 0 && Math.abs(cell.baseline - line.baseline) < 0.7 * cell.size;
  return band.length === 1 && [bands[index - 1], bands[index + 1]].some((row = []) => row.filter(covers).length > 1);
}

/** Of two columns, one may have no heading, which leaves the other's alone on its line. */
function withLoneHeading(table: Line[][], above: Line[][] = []): Line[][] {
  const [[heading, another] = [], [first, second, third] = []] = [above.at(-1), table[0]];
  if (above.length > 1 || !heading || another || !first || !second || third) return table;
  const isOverSecond = overlap(heading, second) > 0 && heading.left > first.right && heading.size < 1.1 * second.size;
  const isNear = stepBetween([heading], table[0]) < 1.3 * stepBetween(table[0], table[1]);
  return isOverSecond && isNear && isFigure(second) && heading.text.length < 30 ? [[heading], ...table] : table;
}

function toGrids(table: Line[][], rules: Rules): Grid[] {
  const { left, right } = extentOf(table.flat());
  const [top, bottom] = [table[0]?.[0] as Line, table.at(-1)?.[0] as Line];
  const margin = 3 * top.size;
  const own = rulesIn(rules, [left - margin, top.baseline - margin, right + margin, bottom.baseline + margin]);
  const sides = splitSideBySide(table, own);
  if (sides) return sides.flatMap((side) => toGrids(side, own));
  const grid = toGrid(table, own);
  return grid ? [grid] : [];
}

export function findTables(bands: Line[][], rules: Rules): Grid[] {
  const candidates = bands.filter(
    (band, index) =>
      band.length <= MOST_CELLS && !band.some(({ vertical }) => vertical) && !liesOver(band, index, bands),
  );
  return runsOf(candidates, continuesTable)
    .map((table, index, all) => withLoneHeading(withoutAfterword(table, rules), all[index - 1]))
    .filter((table) => hasEnoughRows(table) && !isFormula(table))
    .flatMap((table) => toGrids(table, rules));
}
