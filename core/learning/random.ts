import { gumbelNoise } from '../engine/samplers/noise.ts';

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
