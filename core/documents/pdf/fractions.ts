// Puts a fraction that is set with a bar back on its line.
import { extentOf, type Fragment, overlap } from './lines.ts';
import type { Rule } from './shapes.ts';

const WHOLE_NUMBER = /^\d{1,6}$/;

/** The line under a column of figures has no text at its own height, and a table's rule is longer. */
function toFraction([before, upper, lower, after]: (Fragment | undefined)[], bars: Rule[]): Fragment | undefined {
  if (!upper || !lower || upper.turn !== 0 || lower.baseline - upper.baseline > 1.6 * upper.size) return undefined;
  if (overlap(upper, lower) <= 0 || !WHOLE_NUMBER.test(upper.text) || !WHOLE_NUMBER.test(lower.text)) return undefined;
  const extent = extentOf([upper, lower]);
  const isBetween = (height: number) => height > upper.baseline + 0.5 && height < lower.baseline - 0.5;
  const line = [before, after].find((near) => near && isBetween(near.baseline) && overlap(near, extent) > -near.size);
  const isBar = ({ at, from, to }: Rule) =>
    isBetween(at) && Math.abs(from - extent.left) + Math.abs(to - extent.right) < upper.size;
  if (!line || !bars.some(isBar)) return undefined;
  const { baseline, size } = line;
  return { ...upper, ...extent, text: `${upper.text}/${lower.text}`, baseline, size, spaced: true };
}

export function withFractions(fragments: Fragment[], bars: Rule[]): Fragment[] {
  if (bars.length === 0) return fragments;
  const joined: Fragment[] = [];
  for (let at = 0; at < fragments.length; at++) {
    const fraction = toFraction([fragments[at - 1], fragments[at], fragments[at + 1], fragments[at + 2]], bars);
    joined.push(fraction ?? (fragments[at] as Fragment));
    if (fraction) at++;
  }
  return joined;
}
