import { CarrelError } from './errors.ts';

const MAX_THREADS = 512;

/** How many threads a model runs on: `CARREL_THREADS`, or else one for each core that is good at arithmetic. */
export function inferenceThreads(mathCores: number): number {
  const setting = process.env.CARREL_THREADS?.trim();
  if (!setting) return Math.max(1, mathCores);
  const threads = Number(setting);
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new CarrelError(
      'bad-setting',
      `CARREL_THREADS is "${setting}". Use a whole number from 1 to ${MAX_THREADS}.`,
    );
  }
  return threads;
}
