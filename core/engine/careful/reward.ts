// Foretells whether a partial answer will end up right, from how it sits in its passages and how sure the target is.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../base/paths.ts';
import { affine, sigmoid } from '../../learning/maths.ts';
import type { Grounds, LoadedModel } from '../types.ts';
import type { Attempt, SearchOptions } from './search.ts';

export interface RewardHead {
  /** One for each feature, and then the bias. */
  weights: number[];
  options: SearchOptions;
}

export const REWARD_FILE = join(packageRoot, 'resources', 'heads', 'reward.json');

/** Models that give a few words have one head, and those that write sentences another. */
export const headNameFor = (kind: LoadedModel['kind']): 'short' | 'long' =>
  kind === 'text-to-text' ? 'short' : 'long';

export function rewardHead(kind: LoadedModel['kind']): RewardHead {
  return JSON.parse(readFileSync(REWARD_FILE, 'utf8')).heads[headNameFor(kind)];
}

const segmenters = {
  word: new Intl.Segmenter('und', { granularity: 'word' }),
  sentence: new Intl.Segmenter('und', { granularity: 'sentence' }),
};

const wordsOf = (text: string): string[] =>
  [...segmenters.word.segment(text.toLowerCase())].filter(({ isWordLike }) => isWordLike).map(({ segment }) => segment);
const pairsOf = (words: string[]): string[] => words.slice(1).map((word, at) => `${words[at]} ${word}`);
const shareOf = (items: string[], holds: (item: string) => boolean): number =>
  items.filter(holds).length / Math.max(1, items.length);

/** The sign that each feature's weight must have, if any. A small model's quirks would otherwise teach it for all. */
export const FEATURE_SIGNS = [1, 1, 0, 1, 1, 0, 1, 0, -1, -1, 0];

export function rewardFeatures({ question, passages }: Grounds): (attempt: Attempt) => Float32Array {
  const sentences = passages.flatMap((passage) =>
    [...segmenters.sentence.segment(passage)].map(({ segment }) => wordsOf(segment)),
  );
  const sets = sentences.map((words) => new Set(words));
  const known = new Set(sentences.flat());
  const knownPairs = new Set(sentences.flatMap(pairsOf));
  const asked = new Set(wordsOf(question));
  const rarity = (word: string): number =>
    Math.log((sets.length + 1) / (sets.filter((set) => set.has(word)).length + 0.5));
  const weightOf = (words: Iterable<string>): number => [...words].reduce((sum, word) => sum + rarity(word), 0);
  const matches = sets.map((set) => weightOf(asked.intersection(set)));
  const bestMatch = Math.max(1e-6, ...matches);
  const bestSentence = (sets[matches.indexOf(bestMatch)] ?? new Set<string>()).difference(asked);

  return ({ text, tokens, logChance, isEnded }) => {
    const words = wordsOf(text);
    const pairs = pairsOf(words);
    const news = new Set(words).difference(asked);
    const newWeight = Math.max(1e-6, weightOf(news));
    // The sentence that holds most of what the answer adds, by how well it fits the question.
    const support = sets.map(
      (set, at) => (weightOf(news.intersection(set)) / newWeight) * ((matches[at] as number) / bestMatch),
    );
    return Float32Array.of(
      Math.exp(logChance),
      Math.exp(logChance / Math.max(1, tokens)),
      Math.log1p(words.length) / 3,
      shareOf(words, (word) => known.has(word)),
      pairs.length > 0 ? shareOf(pairs, (pair) => knownPairs.has(pair)) : Number(known.has(words[0] ?? '')),
      shareOf(words, (word) => asked.has(word)),
      Math.max(0, ...support),
      weightOf(news.intersection(bestSentence)) / Math.max(1e-6, weightOf(bestSentence)),
      1 - new Set(pairs).size / Math.max(1, pairs.length) - Number(pairs.length === 0),
      Number(news.size === 0),
      Number(isEnded),
    );
  };
}

export const rewardOf = (weights: number[], features: Float32Array): number =>
  sigmoid(affine(Float32Array.from(weights), features)[0] as number);
