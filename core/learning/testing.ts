import type { Sloped } from './head.ts';

/** The largest difference between a function's own slopes and its finite differences. */
export function slopeError(loss: (scores: number[]) => Sloped, scores: number[], step = 1e-5): number {
  const moved = (at: number, by: number): number => loss(scores.with(at, (scores[at] as number) + by)).value;
  const { slopes } = loss(scores);
  return Math.max(
    ...scores.map((_, at) => Math.abs((moved(at, step) - moved(at, -step)) / (2 * step) - (slopes[at] as number))),
  );
}

export const toFourPlaces = (values: number[]): number[] => values.map((value) => Number(value.toFixed(4)) + 0);
