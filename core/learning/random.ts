import { gumbelNoise } from './noise.ts';

/** Gives a number between 0 and 1. */
export type Random = () => number;

export function seededRandom(seed: number): Random {
  const noise = gumbelNoise(seed, 0);
  let draws = 0;
  return () => Math.exp(-Math.exp(-noise(draws++)));
}

export function shuffled<Item>(items: Item[], random: Random): Item[] {
  const keyed = items.map((item) => ({ item, key: random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** An index, with a chance in proportion to its weight. */
export function draw(weights: Float64Array, random: Random): number {
  let left = random() * weights.reduce((sum, weight) => sum + weight, 0);
  const index = weights.findIndex((weight) => {
    left -= weight;
    return left < 0;
  });
  return index < 0 ? weights.findLastIndex((weight) => weight > 0) : index;
}

export const drawNormal = (random: Random): number =>
  Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

/** By Marsaglia and Tsang's method, for a shape of at least 1. The mean is shape / rate. */
export function drawGamma(shape: number, rate: number, random: Random): number {
  const mode = shape - 1 / 3;
  for (;;) {
    const normal = drawNormal(random);
    const cube = (1 + normal / Math.sqrt(9 * mode)) ** 3;
    if (cube > 0 && Math.log(random()) < normal ** 2 / 2 + mode * (1 - cube + Math.log(cube)))
      return (mode * cube) / rate;
  }
}
