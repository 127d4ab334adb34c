// Finds tables by how their text lines up, so that they need no rules and may be drawn in any order.
import { type Grid, toGrid } from './grid.ts';
import { type Line, overlap, runsOf } from './lines.ts';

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
  // A line on its own must keep to one column and to the table's spacing.
  const touched = fullest.filter((cell) => overlap(cell, line) > 0);
  const fits = touched.length <= 1 && line.size < 1.1 * (touched[0] ?? line).size;
  return fits && step < Math.max(1.6, 1.15 * stepBetween(table.at(-2), last));
}

/** Lone lines at a table's end belong to it only as the rest of a cell. */
function withoutAfterword(table: Line[][]): Line[][] {
  const lastRow = table.findLastIndex((band) => band.length > 1);
  const firstCell = table[lastRow]?.[0];
  const end = table.findIndex(([line], index) => {
    if (index <= lastRow || !line || !firstCell) return false;
    const opensRow = overlap(line, firstCell) > 0 && !/^\p{Ll}/u.test(line.text);
    return opensRow || stepBetween(table[index - 1], [line]) > 1.6;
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

export function findTables(bands: Line[][]): Grid[] {
  const candidates = bands.filter((band) => band.length <= MOST_CELLS && !band.some(({ vertical }) => vertical));
  return runsOf(candidates, continuesTable)
    .map(withoutAfterword)
    .filter((table) => hasEnoughRows(table) && !isFormula(table))
    .flatMap((table) => toGrid(table) ?? []);
}
