// Finds the numbers that court papers, bills and manuscripts carry beside their lines.
import { type Line, runsOf } from './lines.ts';

const FEWEST = 3;
/** Numbered paper has about this many lines, whether or not they are written on. */
const FULL_PAGE = 20;
const LONG_LINE = 30;

const isCount = ({ text }: Line): boolean => /^\d{1,4}$/.test(text);

/** A table's numbered rows do not run on from one to the next, and have something in each. */
function countsProse(numbers: Line[], others: Line[]): boolean {
  const [first, last] = [numbers[0] as Line, numbers.at(-1) as Line];
  const level = others.filter(
    ({ baseline, turn }) =>
      turn === first.turn && baseline > first.baseline - first.size && baseline < last.baseline + last.size,
  );
  const inMargin = level.every(({ left }) => left > last.right) || level.every(({ right }) => right < last.left);
  if (!inMargin || level.length === 0) return false;
  const rows = numbers.map((number) =>
    level.filter((line) => Math.abs(line.baseline - number.baseline) < line.size / 2),
  );
  if (numbers.length >= FULL_PAGE && first.text === '1' && rows.filter((row) => row.length === 0).length > 3)
    return true;
  const short = level.filter(({ text }) => text.length < LONG_LINE && /\d/.test(text) && !/\p{L}{4}/u.test(text));
  const runOn = level.filter(({ text }, index) => {
    const before = level[index - 1]?.text ?? '';
    return /^\p{Ll}/u.test(text) && before.length >= LONG_LINE && !/[.;]$/.test(before);
  });
  return short.length < level.length / 5 && runOn.length >= Math.max(2, level.length / 5);
}

export function withoutLineNumbers(lines: Line[]): Line[] {
  const counts = lines.filter(isCount).sort((a, b) => a.left - b.left);
  const stacks = runsOf(counts, (next, _, last) => next.turn === last.turn && next.left < last.right);
  const stepOf = (from: Line, to: Line): number => Number(to.text) - Number(from.text);
  const series = stacks
    .flatMap((stack) =>
      runsOf(
        stack.sort((a, b) => a.baseline - b.baseline),
        (next, [first = next, second = next], last) =>
          [1, 2, 5, 10].includes(stepOf(last, next)) && stepOf(last, next) === stepOf(first, second),
      ),
    )
    .filter((numbers) => numbers.length >= FEWEST);
  if (series.length === 0) return lines;
  const counted = new Set(series.flat());
  const others = lines.filter((line) => !counted.has(line));
  const found = new Set(series.filter((numbers) => countsProse(numbers, others)).flat());
  return lines.filter((line) => !found.has(line));
}
