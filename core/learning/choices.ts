// The chances of what a head chooses: a yes or no for each item, or a list that ends at a stop item (Plackett-Luce).
import { addScaled, type Sloped, zero } from './head.ts';
import { logSumExp, sigmoid, softmax } from './maths.ts';
import { draw, type Random } from './random.ts';

export const logSigmoid = (score: number): number => Math.min(score, 0) - Math.log1p(Math.exp(-Math.abs(score)));

/** Of all the answers together, each counting by its weight. Items beyond the answers were not asked. */
export function logChanceOfMask(scores: number[], mask: boolean[], weight = (_: boolean): number => 1): Sloped {
  const total = zero(scores.length);
  for (const [index, isYes] of mask.entries()) {
    const score = scores[index] as number;
    total.value += weight(isYes) * logSigmoid(isYes ? score : -score);
    total.slopes[index] = weight(isYes) * (Number(isYes) - sigmoid(score));
  }
  return total;
}

/** The mean over the items, in nats. */
export function maskEntropy(scores: number[]): Sloped {
  const entropy = (score: number): number => -sigmoid(score) * logSigmoid(score) - sigmoid(-score) * logSigmoid(-score);
  return {
    value: scores.reduce((sum, score) => sum + entropy(score), 0) / scores.length,
    slopes: scores.map((score) => (-score * sigmoid(score) * sigmoid(-score)) / scores.length),
  };
}

/** Of drawing `pick` from `among`. */
export function logChanceOfPick(scores: number[], among: number[], pick: number): Sloped {
  const total = logSumExp(among.map((index) => scores[index] as number));
  const slopes = zero(scores.length).slopes;
  for (const index of among) slopes[index] = Number(index === pick) - Math.exp((scores[index] as number) - total);
  return { value: (scores[pick] as number) - total, slopes };
}

const allButStop = (scores: number[]): number[] => [...scores.keys()].slice(0, -1);

/** Draws from `among` without replacement until the stop item, which is the last of the scores, comes up. */
export function sampleList(scores: number[], random: Random, among = allButStop(scores)): number[] {
  const stop = scores.length - 1;
  const left = [...among, stop];
  const list: number[] = [];
  for (;;) {
    const [pick = stop] = left.splice(draw(softmax(left.map((index) => scores[index] as number)), random), 1);
    if (pick === stop) return list;
    list.push(pick);
  }
}

export function logChanceOfList(scores: number[], list: number[], among = allButStop(scores)): Sloped {
  const stop = scores.length - 1;
  const total = zero(scores.length);
  let left = [...among, stop];
  for (const pick of [...list, stop]) {
    addScaled(total, logChanceOfPick(scores, left, pick), 1);
    left = left.filter((index) => index !== pick);
  }
  return total;
}

/** The items above the stop item, best first. If there are none, the best alone, as weak evidence. */
export function likeliestList(scores: number[]): { list: number[]; isWeak: boolean } {
  const order = allButStop(scores).sort((a, b) => (scores[b] as number) - (scores[a] as number));
  const list = order.filter((index) => (scores[index] as number) > (scores.at(-1) as number));
  return list.length > 0 ? { list, isWeak: false } : { list: order.slice(0, 1), isWeak: true };
}

export function scaled({ value, slopes }: Sloped, factor: number): Sloped {
  return { value: factor * value, slopes: slopes.map((slope) => factor * slope) };
}

export const negated = (sloped: Sloped): Sloped => scaled(sloped, -1);
