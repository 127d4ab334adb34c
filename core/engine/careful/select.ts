// The soft choice among candidate steps in SPECS (Cemri et al., 2025).
import { softmax } from '../../learning/maths.ts';

export interface Scored {
  /** Summed over the step's tokens: by the target, and by whoever wrote it. */
  targetLog: number;
  writerLog: number;
  reward: number;
}

/** Resamples towards the target's distribution, tilted by the reward. */
export function weigh(candidates: Scored[], beta: number) {
  const scores = candidates.map(({ targetLog, writerLog, reward }) => targetLog - writerLog + beta * reward);
  const weights = softmax(scores);
  return { scores, weights, effectiveSamples: 1 / weights.reduce((sum, weight) => sum + weight ** 2, 0) };
}
