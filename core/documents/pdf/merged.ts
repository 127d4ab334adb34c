// Repeats a merged cell in each column and row that it covers, so that a row makes sense alone.
import { LONGEST_REPEATED_CELL } from '../tables.ts';
import { type Extent, extentOf, type Line } from './lines.ts';
import { crosses, type Rule, type Rules } from './shapes.ts';

/** The lines of each cell, from its top. */
export type Row = Line[][];

const middleOf = ({ left, right }: Extent): number => (left + right) / 2;
const heightOf = ({ baseline, size }: Line): number => baseline - 0.3 * size;
const isShort = (cell: Line[]): boolean =>
  cell.reduce((sum, { text }) => sum + text.length, 0) <= LONGEST_REPEATED_CELL;

/** The columns between the rules on either side of a line, if those pass over a rule that other rows have. */
function ruledSpan(line: Line, columns: Extent[], { down }: Rules): Extent[] {
  const sides = down.filter((rule) => crosses(rule, heightOf(line))).map(({ at }) => at);
  if (sides.length === 0) return [];
  const left = Math.max(...sides.filter((at) => at < middleOf(line)));
  const right = Math.min(...sides.filter((at) => at > middleOf(line)));
  const span = columns.filter((column) => middleOf(column) > left && middleOf(column) < right);
  const middles = span.map(middleOf);
  return down.some(({ at }) => at > Math.min(...middles) && at < Math.max(...middles)) ? span : [];
}

/** The columns that a short rule under a heading gathers. */
function underlinedSpan(line: Line, columns: Extent[], { across }: Rules): Extent[] {
  const rule = across.find(
    (one) => one.at > line.baseline && one.at < line.baseline + line.size && crosses(one, middleOf(line)),
  );
  return rule ? columns.filter((column) => crosses(rule, middleOf(column))) : [];
}

/** Text that is merely too long for its cell begins or ends where its column does. */
function centredSpan(line: Line, columns: Extent[]): Extent[] {
  const after = columns.findIndex((column) => column.right > line.left);
  const before = columns.findLastIndex((column) => column.left < line.right);
  if (after < 0 || before < 0 || after === before) return [];
  const span = columns.slice(Math.min(after, before), Math.max(after, before) + 1);
  const whole = extentOf(span);
  const isFlush = Math.min(Math.abs(whole.left - line.left), Math.abs(whole.right - line.right)) < line.size / 4;
  return !isFlush && Math.abs(middleOf(whole) - middleOf(line)) < line.size ? span : [];
}

/** Takes the lines at one height. A title across the whole table is given once. */
export function spreadAcross(band: Row, columns: Extent[], rules: Rules, isHeading: boolean): Row {
  const spread = [...band];
  for (const [own, cell] of band.entries()) {
    const [line] = cell;
    if (!line || (spread[own - 1]?.length !== 0 && spread[own + 1]?.length !== 0)) continue;
    const isFree = (span: Extent[]) =>
      span.length > 1 &&
      span.includes(columns[own] as Extent) &&
      span.every((column) => columns.indexOf(column) === own || spread[columns.indexOf(column)]?.length === 0);
    const underlined = isHeading ? underlinedSpan(line, columns, rules) : [];
    const span =
      [ruledSpan(line, columns, rules), underlined.length < columns.length ? underlined : []].find(isFree) ??
      [centredSpan(line, columns)].find(isFree) ??
      [];
    if (span.length === columns.length) [spread[own], spread[0]] = [[], cell];
    else for (const column of span) spread[columns.indexOf(column)] = cell;
  }
  return spread;
}

/** Whether a rule runs between two lines, where the lower one stands. */
export const isRuledOff = (upper: Line, lower: Line, across: Rule[]): boolean =>
  across.some((rule) => rule.at > upper.baseline && rule.at < heightOf(lower) && crosses(rule, middleOf(lower)));

/** Fills the rows of a ruled box that holds one cell, where the rules of other columns part those rows. */
export function spreadDown(rows: Row[], columns: Extent[], { across, down }: Rules): void {
  if (across.length === 0) return;
  const tops = rows.map((row) => row.flat().reduce((a, b) => (b.baseline < a.baseline ? b : a)));
  const [top, bottom] = [tops[0] as Line, tops.at(-1) as Line];
  const rulesAbove = tops.map((line, index) => {
    const upper = tops[index - 1]?.baseline ?? top.baseline - 3 * top.size;
    return across.filter(({ at }) => at > upper && at < heightOf(line));
  });
  for (const [column, extent] of columns.entries()) {
    const isClosed = (rules: Rule[]) => rules.some((rule) => crosses(rule, middleOf(extent)));
    const starts = rows.flatMap((_, index) => (isClosed(rulesAbove[index] ?? []) ? index : []));
    if (isClosed(across.filter(({ at }) => at > bottom.baseline))) starts.push(rows.length);
    for (const [index, start] of starts.slice(0, -1).entries()) {
      const end = starts[index + 1] as number;
      const box = rows.slice(start, end);
      const [cell, another] = box.map((row) => row[column] ?? []).filter((lines) => lines.length > 0);
      if (!cell?.[0] || another || !isShort(cell)) continue;
      const level = heightOf(cell[0]);
      const isParted = rulesAbove.slice(start + 1, end).every((rules) => rules.length > 0);
      const isWalled = (other?: Extent) =>
        !other ||
        down.some((rule) => crosses(rule, level) && (rule.at - middleOf(extent)) * (rule.at - middleOf(other)) < 0);
      const isBoxed = isParted && isWalled(columns[column - 1]) && isWalled(columns[column + 1]);
      const middle = (heightOf(tops[start] as Line) + heightOf(tops[end - 1] as Line)) / 2;
      const isCentredLabel = column === 0 && box.length > 2 && Math.abs(level - middle) < cell[0].size / 3;
      if (isBoxed || isCentredLabel) for (const row of box) row[column] = cell;
    }
  }
}

/** A cell that stands halfway between two rows of figures, in a column that both leave empty, belongs to both. */
export function shareBetween(bands: Row[], areTwoRows: (upper: Row, lower: Row) => boolean): Row[] {
  return bands.filter((band, index) => {
    const [upper, lower] = [bands[index - 1], bands[index + 1]];
    const [above, own, below] = [upper, band, lower].map((row) => row?.flat()[0]);
    if (!upper || !lower || !above || !own || !below) return true;
    const [up, down] = [own.baseline - above.baseline, below.baseline - own.baseline];
    const isHalfway = Math.max(up, down) < 1.05 * own.size && Math.abs(up - down) < 0.3 * own.size;
    const isFree = band.every((cell, column) => !cell.length || !(upper[column]?.length || lower[column]?.length));
    if (!isHalfway || !isFree || !areTwoRows(upper, lower)) return true;
    for (const [column, cell] of band.entries()) if (cell.length > 0) [upper[column], lower[column]] = [cell, cell];
    return false;
  });
}
