import { mean } from '../../core/learning/maths.ts';

export const SEEDS = [1, 2, 3];

/** For each question. */
export const meanOverSeeds = (runs: number[][]): number[] =>
  (runs[0] ?? []).map((_, at) => mean(runs.map((run) => run[at] as number)));
