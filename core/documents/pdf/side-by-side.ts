// Tells two tables that stand side by side from one wide table.
import { type Extent, extentOf, type Line, overlap, toBands } from './lines.ts';
import { crosses, type Rules } from './shapes.ts';

const textOf = (band: Line[] = []): string => band.map(({ text }) => text).join('|');
const rowsOf = (bands: Line[][]): Line[][] => bands.filter((band) => band.length > 1);

interface Side extends Extent {
  bands: Line[][];
  lines: Line[];
}

const toSide = (lines: Line[]): Side => ({ lines, bands: toBands(lines), ...extentOf(lines) });

/** Each has rules or shading of its own, and none runs from one to the other. */
function areRuledApart(left: Side, right: Side, { across }: Rules): boolean {
  const heights = [...left.lines, ...right.lines].map(({ baseline }) => baseline).sort((a, b) => a - b);
  const [top = 0, bottom = 0, size = 0] = [heights[0], heights.at(-1), left.lines[0]?.size];
  const inner = across.filter(({ at }) => at > top && at < bottom);
  const [own, other] = [left, right].map((side) =>
    inner.filter((rule) => crosses(rule, side.left + size) && crosses(rule, (side.left + side.right) / 2)),
  );
  if (!own?.length || !other?.length) return false;
  return Math.min(...other.map(({ from }) => from)) - Math.max(...own.map(({ to }) => to)) > size / 2;
}

function areApart(left: Side, right: Side, rules: Rules): boolean {
  const [leftRows, rightRows] = [rowsOf(left.bands), rowsOf(right.bands)];
  if (leftRows.length < 2 || rightRows.length < 2) return false;
  if (areRuledApart(left, right, rules)) return true;
  const isLabel = ([first]: Line[]) => /\p{L}{2}/u.test(first?.text ?? '');
  const repeatsHeader = textOf(leftRows[0]) === textOf(rightRows[0]) && leftRows[0]?.every((line) => isLabel([line]));
  if (repeatsHeader) return true;
  if ([leftRows, rightRows].every((rows) => rows.every(([first]) => first?.text.endsWith(':')))) return true;
  if (![leftRows, rightRows].every((rows) => rows.filter(isLabel).length > 0.7 * rows.length)) return false;
  // One table is drawn a row or a column at a time, and not one half a row at a time and then the other.
  const [drawnLeft = [], drawnRight = []] = [left, right].map(({ lines }) => lines.map(({ row }) => row));
  const isDrawnByRows = [...leftRows, ...rightRows].every((band) => band[0]?.row === band[1]?.row);
  if (isDrawnByRows && Math.max(...drawnLeft) <= Math.min(...drawnRight)) return true;
  // Otherwise each must be a list of names and figures, with a gap between them far wider than their own.
  const gapsOf = (rows: Line[][]) =>
    rows.flatMap((band) => band.slice(1).map((line, at) => -overlap(line, band[at] as Line)));
  const hasFigures = (rows: Line[][]) =>
    rows.slice(1).every((band) => /^\P{L}*\d\P{L}*$/u.test(band.at(-1)?.text ?? ''));
  const widest = Math.max(...gapsOf(leftRows), ...gapsOf(rightRows));
  return hasFigures(leftRows) && hasFigures(rightRows) && right.left - left.right > 1.5 * widest;
}

/** The bands of the left table and of the right one, if there are two. */
export function splitSideBySide(bands: Line[][], rules: Rules): Line[][][] | undefined {
  const lines = bands.flat().sort((a, b) => a.left - b.left);
  let reach = -Infinity;
  for (const [index, line] of lines.entries()) {
    if (index > 0 && line.left - reach > line.size) {
      const [left, right] = [toSide(lines.slice(0, index)), toSide(lines.slice(index))];
      if (areApart(left, right, rules)) return [left.bands, right.bands];
    }
    reach = Math.max(reach, line.right);
  }
  return undefined;
}
