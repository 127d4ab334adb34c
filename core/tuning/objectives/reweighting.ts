// Bayesian data reweighting: each pair's weight is drawn from its posterior, so a likely false negative counts less.
import type { Sloped } from '../../learning/head.ts';
import { drawGamma } from '../../learning/random.ts';
import { infoNce, type PairLoss } from './contrastive.ts';

/** Gives a value for a Gamma distribution of this shape and rate. */
export type Gamma = (shape: number, rate: number) => number;

const PRIORS = { scale: [1, 1], positive: [2, 1], negative: [5, 10] } as const;

export const gammaMean: Gamma = (shape, rate) => shape / rate;

/** One round of Gibbs sampling from weights of 1. The positive's logit, and its weight, come first. */
export function pairWeights(logits: number[], gamma: Gamma): number[] {
  // Scores are divided by the largest, so that none overflows. The prior's rate is divided with them.
  const most = Math.max(0, ...logits);
  const scores = logits.map((logit) => Math.exp(logit - most));
  const total = scores.reduce((sum, score) => sum + score, 0);
  const scale = gamma(PRIORS.scale[0], PRIORS.scale[1] * Math.exp(-most) + total);
  return scores.map((score, at) => {
    const [shape, rate] = at === 0 ? PRIORS.positive : PRIORS.negative;
    return gamma(shape + Number(at === 0), rate + scale * score);
  });
}

/** The weights are held constant. `isAveraged` divides the negatives' sum by their number, as the paper's algorithm does. */
export function weightedLoss(logits: number[], weights: number[], isAveraged = false): Sloped {
  const divisor = isAveraged ? logits.length - 1 : 1;
  return infoNce(logits.map((logit, at) => logit + Math.log((weights[at] as number) / (at === 0 ? 1 : divisor))));
}

export function reweighted(isAveraged = false): PairLoss {
  return (logits, random) => {
    const weights = pairWeights(logits, (shape, rate) => drawGamma(shape, rate, random));
    return weightedLoss(logits, weights, isAveraged);
  };
}
