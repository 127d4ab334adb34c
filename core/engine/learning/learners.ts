// The three update rules of OnlineSPEC (Qian et al., 2026), for any convex loss with a sparse gradient.
import type { UpdateRule } from '../types.ts';

/** An index may come more than once. */
export interface Sparse {
  indices: number[];
  values: number[];
}

export type Loss = (weights: Float32Array) => { loss: number; gradient: Sparse };

export interface Learner {
  /** Drafting uses the weighted mean of these. */
  readonly parts: { share: number; weights: Float32Array }[];
  update(loss: Loss): void;
  /** Everything learned, as views that can be saved and filled. */
  readonly state: Float32Array[];
}

export interface LearnerOptions {
  size: number;
  rate: number;
  /** No weight goes further from zero. */
  bound: number;
}

const ENSEMBLE = { rates: [0.5, 1, 2], sharpness: 10 };

function descend(weights: Float32Array, { indices, values }: Sparse, { rate, bound }: LearnerOptions): void {
  for (let at = 0; at < indices.length; at++) {
    const index = indices[at] as number;
    weights[index] = (weights[index] as number) - rate * (values[at] as number);
  }
  for (const index of indices) weights[index] = Math.max(-bound, Math.min(bound, weights[index] as number));
}

function gradientRule(options: LearnerOptions): Learner {
  const weights = new Float32Array(options.size);
  return {
    parts: [{ share: 1, weights }],
    state: [weights],
    update: (loss) => descend(weights, loss(weights).gradient, options),
  };
}

/** Drafts one step ahead of its base point, on the guess that the next gradient will be like the last. */
function optimisticRule(options: LearnerOptions): Learner {
  const weights = new Float32Array(options.size);
  let base = new Map<number, number>();
  return {
    parts: [{ share: 1, weights }],
    state: [weights],
    update(loss) {
      const { gradient } = loss(weights);
      for (const [index, value] of base) weights[index] = value;
      descend(weights, gradient, options);
      base = new Map(gradient.indices.map((index) => [index, weights[index] as number]));
      descend(weights, gradient, options);
    },
  };
}

export function ensembleShares(totalLosses: readonly number[]): number[] {
  const least = Math.min(...totalLosses);
  const weights = totalLosses.map((loss) => Math.exp(-ENSEMBLE.sharpness * (loss - least)));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Copies at several rates, trusted by their past losses. */
function ensembleRule(options: LearnerOptions): Learner {
  const copies = ENSEMBLE.rates.map((factor) => ({
    weights: new Float32Array(options.size),
    options: { ...options, rate: factor * options.rate },
  }));
  const losses = new Float32Array(copies.length);
  return {
    get parts() {
      const shares = ensembleShares([...losses]);
      return copies.map(({ weights }, index) => ({ weights, share: shares[index] as number }));
    },
    state: [losses, ...copies.map(({ weights }) => weights)],
    update(lossOf) {
      const totals = copies.map((copy, index) => {
        const { loss, gradient } = lossOf(copy.weights);
        descend(copy.weights, gradient, copy.options);
        return (losses[index] as number) + loss;
      });
      // Only their differences matter, and 32 bits would lose those in a large total.
      losses.set(totals.map((total) => total - Math.min(...totals)));
    },
  };
}

export function createLearner(rule: UpdateRule, options: LearnerOptions): Learner {
  return { gradient: gradientRule, optimistic: optimisticRule, ensemble: ensembleRule }[rule](options);
}
