// What skipping costs and saves, on texts that the heads have not learned from.
import { mean } from '../../learning/maths.ts';
import type { SkipPoint } from '../types.ts';
import { skipsAt } from './gate.ts';
import type { Heads } from './heads.ts';
import type { Studied, Subject } from './subject.ts';

export const SHARES = [0.02, 0.05, 0.1, 0.2, 0.3];
/** The perplexity that skimming may add. */
export const DEFAULT_BUDGET = 0.05;

/** The threshold at which the gate skips this share of all layers. */
export function thresholdFor(heads: Heads, features: Float32Array[], share: number): number {
  let [low, high] = [0, 1];
  for (let step = 0; step < 12; step++) {
    const middle = (low + high) / 2;
    if (mean(features.flatMap((each) => [...skipsAt(heads, each, middle)])) > share) low = middle;
    else high = middle;
  }
  return high;
}

export async function measurePoint(
  subject: Subject,
  heads: Heads,
  texts: Studied[],
  share: number,
): Promise<SkipPoint> {
  const features = texts.map(({ states }) => subject.features(heads, states));
  const threshold = thresholdFor(heads, features, share);
  const skips = features.map((each) => skipsAt(heads, each, threshold));
  const results = [];
  for (const [index, text] of texts.entries())
    results.push(...(await subject.compare(text, skips[index] as Uint8Array)));
  return {
    threshold,
    skipped: mean(skips.flatMap((each) => [...each])),
    loss: Math.expm1(mean(results.map(({ divergence }) => divergence))),
    agreement: mean(results.map(({ agrees }) => Number(agrees))),
  };
}

/** Where the curve first passes the budget, between its points. */
export function withinBudget(curve: SkipPoint[], budget: number): SkipPoint {
  let last: SkipPoint = { threshold: 1, skipped: 0, loss: 0, agreement: 1 };
  for (const point of curve) {
    if (point.loss > budget) {
      const between = (key: keyof SkipPoint): number =>
        last[key] + ((point[key] - last[key]) * (budget - last.loss)) / (point.loss - last.loss);
      return {
        threshold: between('threshold'),
        skipped: between('skipped'),
        loss: budget,
        agreement: between('agreement'),
      };
    }
    last = point;
  }
  return last;
}

/** Of drafting a chain of `depth` tokens, each at `cost` passes, and verifying it in one. */
export const draftSpeedUp = (agreement: number, cost: number, depth: number): number =>
  Array.from({ length: depth + 1 }, (_, power) => agreement ** power).reduce((sum, term) => sum + term) /
  (depth * cost + 1);

export function bestForDrafting(curve: SkipPoint[]): { threshold: number; speedUp: number } {
  const options = curve.flatMap(({ threshold, skipped, agreement }) =>
    [1, 2, 3, 4].map((depth) => ({ threshold, speedUp: draftSpeedUp(agreement, 1 - skipped, depth) })),
  );
  return options.reduce((best, option) => (option.speedUp > best.speedUp ? option : best));
}
