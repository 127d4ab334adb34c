// MASH's training: a right answer is rewarded, less a charge for each search beyond the fewest that sufficed.

import { MOST_SEARCHES, wantsSearch } from '../../../core/answer/gather/search-policy.ts';
import { logChanceOfMask, maskEntropy, scaled } from '../../../core/learning/choices.ts';
import type { Features, Head } from '../../../core/learning/head.ts';
import { logit, mean, sigmoid } from '../../../core/learning/maths.ts';
import type { Random } from '../../../core/learning/random.ts';
import { type Episode, reinforce } from './policy-gradient.ts';

/** What one question gave at each number of searches. Rollouts replay it, so training calls no model. */
export interface SearchTable {
  /** Before the first search, the second and the third. */
  steps: Features[];
  /** After none, one, two and three. */
  isRight: boolean[];
}

/** Keeps a further search being tried for long enough to find where it pays. */
const ENTROPY_WEIGHT = 0.01;

export type Help = (searches: number, fewest: number) => number;

export const exponentialHelp =
  (decay: number): Help =>
  (searches, fewest) =>
    decay ** (searches - fewest);

export const optimalHelp =
  (limit: number, isStrict: boolean): Help =>
  (searches, fewest) => {
    if (fewest > 0) return Math.sin((searches * Math.PI) / (searches + fewest));
    return isStrict && searches > 0 ? 0 : Math.cos((searches * Math.PI) / (2 * searches + limit));
  };

/** About even over none, one and two searches, and blind to the question. */
export const WARM_START: Head = { '0 bias': logit(2 / 3), '1 bias': 0, '2 bias': logit(0.1) };

export function searchRewards(searches: number[], isRight: boolean[], help: Help): number[] {
  const fewest = Math.min(...searches.filter((_, at) => isRight[at]));
  return searches.map((count, at) => (isRight[at] ? help(count, fewest) : 0));
}

export function productivity(searches: number[], isRight: boolean[]): number {
  return mean(searches.map((count, at) => Number(isRight[at]) / (1 + count)));
}

export function searchesChosen(head: Head, { steps }: SearchTable): number {
  const stop = steps.findIndex((features) => !wantsSearch(head, features));
  return stop < 0 ? MOST_SEARCHES : stop;
}

export function searchEpisode({ steps, isRight }: SearchTable, help: Help): Episode<number> {
  return {
    items: steps,
    sample(scores, random) {
      const stop = scores.findIndex((score) => random() >= sigmoid(score));
      return stop < 0 ? MOST_SEARCHES : stop;
    },
    logChance: (scores, searches) =>
      logChanceOfMask(
        scores,
        steps.slice(0, searches + 1).map((_, step) => step < searches),
      ),
    bonus: (scores) => scaled(maskEntropy(scores), ENTROPY_WEIGHT),
    rewards: async (counts) =>
      searchRewards(
        counts,
        counts.map((count) => isRight[count] ?? false),
        help,
      ),
  };
}

export function trainSearchPolicy(tables: SearchTable[], help: Help, random: Random, steps = 400): Promise<Head> {
  const batchSize = 64;
  const epochs = Math.ceil(steps / Math.ceil(tables.length / batchSize));
  const episodes = tables.map((table) => searchEpisode(table, help));
  return reinforce(WARM_START, episodes, {
    groupSize: 16,
    batchSize,
    epochs,
    updates: 1,
    rate: 0.02,
    isUnscaled: true,
    random,
  });
}
