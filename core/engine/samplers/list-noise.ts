// The shared noise of Gumbel-max List Sampling (Rowan et al., 2025): one row for each draft.
import { gumbelNoise, type Noise } from '../../learning/noise.ts';

/** Far apart, so that no seed's streams are another seed's. */
const STREAM = 2 ** 40 + 1;

/**
 * The noise of the best of these rows. Over all rows it is the plain sampler's noise, for any number of rows:
 * each token's smallest draw is fixed first, goes to one row at random, and the other rows draw above it.
 */
export function listNoise(seed: number, position: number, rows: number, among: readonly number[]): Noise {
  const stream = (index: number): Noise => gumbelNoise(seed + index * STREAM, position);
  const [shared, owner] = [stream(0), stream(1)];
  const extras = among.map((row) => stream(2 + row));
  return (token) => {
    const owningRow = Math.floor(rows * Math.exp(-Math.exp(-owner(token))));
    const extra = among.includes(owningRow) ? 0 : Math.min(...extras.map((noise) => Math.exp(-noise(token))));
    return -Math.log(Math.exp(-shared(token)) / rows + extra);
  };
}
