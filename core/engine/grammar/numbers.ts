// JSON numbers within bounds, digit by digit.
import { EMPTY, either } from './gbnf.ts';

export interface Bound {
  value: number;
  exclusive: boolean;
}

const LARGEST = Number.MAX_SAFE_INTEGER;
const DECIMALS = 9;
const WHOLE = '"-"? ("0" | [1-9] [0-9]{0,14})';

/** Nothing, if no number lies within the bounds. */
export function numberRule(isInteger: boolean, lower: Bound[], upper: Bound[]): string | undefined {
  if (lower.length + upper.length === 0) {
    return isInteger ? WHOLE : `${WHOLE} ("." [0-9]{1,16})? ([eE] [-+]? [0-9]{1,2})?`;
  }
  const decimals = isInteger ? 0 : DECIMALS;
  const low = leastAbove(lower, decimals);
  const mirrored = upper.map((bound) => ({ ...bound, value: -bound.value }));
  const high = -leastAbove(mirrored, decimals);
  if (low > high) return undefined;
  const options: string[] = [];
  if (low < 0n) options.push(`"-" ${magnitudes(high < 0n ? -high : 1n, -low, decimals)}`);
  if (high >= 0n) options.push(magnitudes(low > 0n ? low : 0n, high, decimals));
  return either(options);
}

/** In units of the last decimal. */
function leastAbove(bounds: Bound[], decimals: number): bigint {
  const start = Math.max(-LARGEST, ...bounds.map(({ value }) => value));
  if (start > LARGEST) return BigInt(LARGEST + 1) * 10n ** BigInt(decimals);
  const fits = (number: number): boolean =>
    bounds.every(({ value, exclusive }) => (exclusive ? number > value : number >= value));
  let units = BigInt(start.toFixed(decimals).replace('.', ''));
  // Steps grow, because a large number is read without its last decimals.
  for (let step = 1n; !fits(Number(`${units}e-${decimals}`)); step *= 2n) units += step;
  return units;
}

function magnitudes(low: bigint, high: bigint, decimals: number): string {
  if (decimals === 0) return wholes(low, high);
  const unit = 10n ** BigInt(decimals);
  const withFraction = (whole: string, from: bigint, to: bigint): string => {
    const [first = '', last = ''] = [from, to].map((value) => String(value).padStart(decimals, '0'));
    return `${whole} ("." ${digits(first, last, true)})${from === 0n ? '?' : ''}`;
  };
  const [first, last] = [low / unit, high / unit];
  if (first === last) return withFraction(`"${first}"`, low % unit, high % unit);
  return either([
    withFraction(`"${first}"`, low % unit, unit - 1n),
    ...(last - first > 1n ? [withFraction(wholes(first + 1n, last - 1n), 0n, unit - 1n)] : []),
    withFraction(`"${last}"`, 0n, high % unit),
  ]);
}

function wholes(low: bigint, high: bigint): string {
  const options: string[] = [];
  for (let from = low; from <= high; ) {
    const nines = 10n ** BigInt(String(from).length) - 1n;
    options.push(digits(String(from), String(nines < high ? nines : high), false));
    from = nines + 1n;
  }
  return either(options);
}

/** The strings of one length from `low` to `high`. A fraction may leave out zeros at its end. */
function digits(low: string, high: string, isFraction: boolean): string {
  const { length } = low;
  if (length === 0) return EMPTY;
  const [zeros, nines] = ['0'.repeat(length - 1), '9'.repeat(length - 1)];
  if (low === `0${zeros}` && high === `9${nines}`) return `[0-9]{${isFraction ? 1 : length},${length}}`;
  const then = (from: number, to: number, restLow: string, restHigh: string): string => {
    const rest = digits(restLow, restHigh, isFraction);
    return `[${from}-${to}] ${isFraction && restLow === zeros ? either([EMPTY, rest]) : rest}`;
  };
  const [first, last] = [Number(low[0]), Number(high[0])];
  if (first === last) return then(first, first, low.slice(1), high.slice(1));
  return either([
    then(first, first, low.slice(1), nines),
    ...(last - first > 1 ? [then(first + 1, last - 1, zeros, nines)] : []),
    then(last, last, zeros, high.slice(1)),
  ]);
}
