// Reads the layout of a grid from its first rows: which of them name the columns, and where two tables lie side by side.

/** Stands in a row for a cell that the one to its left is merged over. No text holds this character. */
export const COVERED = '\uffff';

/** More groups of columns than this are a pattern of spacing. */
const MOST_GROUPS = 30;

type Range = [start: number, end: number];

/** Years name columns as often as they fill them. */
export const isNumber = (cell: string): boolean =>
  /^[-+−(\p{Sc} ]{0,4}\d[\d.,:/ -]*[%)\p{Sc}]?[⁰¹²³⁴-⁹⁻]*$/u.test(cell) && !/^(?:19|20)\d\d$/.test(cell);
const isFilled = (cell: string | undefined): boolean => !!cell && cell !== COVERED;
export const filled = (cells: string[]): number => cells.reduce((sum, cell) => (isFilled(cell) ? sum + 1 : sum), 0);

/**
 * A header that leaves columns unnamed is narrower than its rows. It is the top of the rows of labels that stand right
 * above `wide`, unless that row is itself plainly a header.
 */
function narrowHeader(rows: string[][], wide: number, width: number, afterGaps: Set<number>): number | undefined {
  const [widest = [], ...below] = rows.slice(wide);
  const headsNumbers = below.some((row) => row.some((cell, at) => isNumber(cell) && isFilled(widest[at])));
  if (headsNumbers && !widest.some(isNumber)) return undefined;
  const isLabels = (row: string[] = []): boolean =>
    filled(row) >= Math.max(2, row.includes('') ? (width + 1) / 2 : width / 2) &&
    !row.some((cell) => cell === COVERED || cell.endsWith(':') || isNumber(cell));
  let top = wide;
  while (!afterGaps.has(top) && isLabels(rows[top - 1])) top--;
  return top < wide ? top : undefined;
}

/** The rows that name the columns. A title or export details may stand above them. `afterGaps` follow an empty row. */
export function findHeader(rows: string[][], afterGaps: Set<number>): Range {
  const width = Math.max(...rows.map(filled));
  // The corner above a column of row names is often empty.
  const wide = rows.findIndex((row) => filled(row) + (row[0] || filled(row) < 2 ? 0 : 1) >= 0.7 * width);
  const leading = rows.slice(0, wide + 1);
  let last =
    narrowHeader(rows, wide, width, afterGaps) ??
    leading.findLastIndex((row) => filled(row) >= Math.min(2, width) && !row.some(isNumber));
  const wideRow = rows[wide] ?? [];
  if (last < 0 && 2 * wideRow.filter(isNumber).length < filled(wideRow)) last = wide;
  if (last < 0) return [0, 0];
  const above = rows[last - 1] ?? [];
  const namesGroups = above.includes('') || (above.includes(COVERED) && filled(above) > 1);
  return [namesGroups ? last - 1 : last, last + 1];
}

/** What a range of columns holds, if it could stand alone: a header, and unbroken rows that each have a name. */
function standalone(rows: string[][], [start, end]: Range) {
  const own = rows.map((row) => row.slice(start, end));
  const top = own.findIndex((row) => filled(row) > 1);
  const bottom = own.findLastIndex((row) => filled(row) > 0);
  const [header = [], ...body] = own.slice(top, bottom + 1);
  if (top < 0 || body.length === 0 || header.some(isNumber) || !body.every((row) => filled(row) > 0)) return undefined;
  return {
    extent: `${top} ${bottom}`,
    header: header.join(),
    hasNames: body.every(([name = '']) => /\p{L}/u.test(name)),
    hasNumbers: body.some((row) => row.some(isNumber)),
  };
}

/** The columns of each table. An empty column may be mere spacing, so it parts only what can stand alone. */
export function sideBySide(rows: string[][], used: boolean[]): Range[] {
  const groups: Range[] = [];
  for (let column = 0; column < used.length; column++) {
    const last = groups.at(-1);
    if (used[column] && last?.[1] === column) last[1]++;
    else if (used[column]) groups.push([column, column + 1]);
  }
  if (groups.length > MOST_GROUPS) return [[0, used.length]];
  const tables = groups.splice(0, 1);
  for (const group of groups) {
    const last = tables.at(-1) as Range;
    const right = standalone(rows, group);
    const left = right && standalone(rows, last);
    const isApart =
      left &&
      right &&
      (left.header === right.header ||
        (left.extent !== right.extent && (right.hasNames || !left.hasNames)) ||
        (right.hasNames && left.hasNumbers && right.hasNumbers));
    if (isApart) tables.push(group);
    else last[1] = group[1];
  }
  return tables;
}
