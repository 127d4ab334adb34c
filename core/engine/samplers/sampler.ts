// Sampling by the Gumbel-max trick, with the position-keyed noise of Gumbel-max List Sampling.

import { gumbelNoise, type Noise } from '../../learning/noise.ts';
import type { Logits } from '../backend.ts';
import type { Sampling } from '../types.ts';

export const DEFAULT_SAMPLING: Sampling = {
  temperature: 0.7,
  topK: 40,
  topP: 0.95,
  minP: 0.05,
  repeatPenalty: 1,
  presencePenalty: 0,
  frequencyPenalty: 0,
  penaltyWindow: 64,
};

export interface Scored {
  token: number;
  /** In units of logits. */
  score: number;
}

export interface Sampler {
  /** The token that follows `text`. */
  sample(logits: Logits, text: readonly number[]): number;
  /** Up to `count` contenders to follow `text` and then `path`. With these logits, `sample` would take the first. */
  rank(logits: Logits, text: readonly number[], path: readonly number[], count: number): Scored[];
  /** What will be added at a position. A greedy sampler has none. */
  noise?: (position: number) => Noise;
}

const FIRST_TRIED = 64;
const NEGLIGIBLE_LOGITS = 20;

const bestFirst = (a: Scored, b: Scored): number => b.score - a.score || a.token - b.token;

export function createSampler(sampling: Sampling, seed: number): Sampler {
  return samplerWith(sampling, (position) => gumbelNoise(seed, position));
}

/** Penalties, top-k, top-p and min-p come before the temperature, as in llama.cpp. */
export function samplerWith(sampling: Sampling, noiseAt: (position: number) => Noise): Sampler {
  const { temperature, topK, repeatPenalty, presencePenalty, frequencyPenalty, penaltyWindow } = sampling;
  const penalises = penaltyWindow > 0 && (repeatPenalty !== 1 || presencePenalty !== 0 || frequencyPenalty !== 0);
  const keepsAll = temperature > 0 && topK === 0 && sampling.topP >= 1 && sampling.minP <= 0;

  function rank(logits: Logits, text: readonly number[], path: readonly number[], count: number): Scored[] {
    const recent = penalises ? [...text.slice(-penaltyWindow), ...path].slice(-penaltyWindow) : [];
    if (temperature === 0) return likeliest(logits, recent, count, sampling);
    const contenders = kept(logits, recent, Math.min(count, topK || count), sampling);
    const noise = noiseAt(text.length + path.length);
    for (const entry of contenders) entry.score += temperature * noise(entry.token);
    return contenders.sort(bestFirst);
  }

  return {
    sample(logits, text) {
      const [winner] = keepsAll
        ? drawFromAll(penalises ? penalised(logits, text, sampling) : logits.all(), temperature, noiseAt(text.length))
        : rank(logits, text, [], temperature === 0 ? 1 : logits.vocabularySize);
      if (!winner) throw new Error('The model gave no usable scores. Its file may be damaged.');
      return winner.token;
    },
    rank,
    noise: temperature > 0 ? noiseAt : undefined,
  };
}

/** Every token's logit, once those that came lately are penalised. */
export function penalised(logits: Logits, text: readonly number[], sampling: Sampling): Float32Array {
  const scores = logits.all();
  const recent = sampling.penaltyWindow > 0 ? text.slice(-sampling.penaltyWindow) : [];
  for (const [token, { length }] of Map.groupBy(recent, (each) => each)) {
    scores[token] = penalise(logits.of(token), length, sampling);
  }
  return scores;
}

/** The tokens that may be sampled, best first, or nothing if all may. */
export function survivors(logits: Logits, sampling: Sampling): Scored[] | undefined {
  const { temperature, topK, topP, minP } = sampling;
  if (temperature > 0 && topK === 0 && topP >= 1 && minP <= 0) return undefined;
  return kept(logits, [], temperature === 0 ? 1 : topK || logits.vocabularySize, sampling);
}

function penalise(
  logit: number,
  times: number,
  { repeatPenalty, presencePenalty, frequencyPenalty }: Sampling,
): number {
  return (logit > 0 ? logit / repeatPenalty : logit * repeatPenalty) - presencePenalty - times * frequencyPenalty;
}

/** The same draw as by ranking, without sorting a whole vocabulary. */
function drawFromAll(values: Float32Array, temperature: number, noise: Noise): Scored[] {
  let best = { token: -1, score: Number.NEGATIVE_INFINITY };
  for (let token = 0; token < values.length; token++) {
    const score = (values[token] as number) + temperature * noise(token);
    if (score > best.score) best = { token, score };
  }
  return best.token < 0 ? [] : [best];
}

/** The `count` best tokens once those in `recent` are penalised. */
function likeliest(logits: Logits, recent: number[], count: number, sampling: Sampling): Scored[] {
  const uses = new Map<number, number>();
  for (const token of recent) uses.set(token, (uses.get(token) ?? 0) + 1);
  const top = logits.top(count + uses.size);
  const scored: Scored[] = [];
  top.tokens.forEach((token, index) => {
    if (!uses.has(token)) scored.push({ token, score: top.logits[index] as number });
  });
  if (uses.size === 0) return scored;

  for (const [token, times] of uses) {
    const logit = logits.of(token);
    if (Number.isFinite(logit)) scored.push({ token, score: penalise(logit, times, sampling) });
  }
  return scored.sort(bestFirst).slice(0, count);
}

/** Those of the `count` likeliest that top-p and min-p leave. A whole vocabulary is ranked only as far as they reach. */
function kept(logits: Logits, recent: number[], count: number, sampling: Sampling): Scored[] {
  if (count < logits.vocabularySize) return truncate(likeliest(logits, recent, count, sampling), sampling);
  const logTotal = sampling.topP < 1 ? logTotalAfterPenalties(logits, recent, sampling) : undefined;
  for (let tried = FIRST_TRIED; ; tried *= 8) {
    const ranked = likeliest(logits, recent, Math.min(tried, count), sampling);
    const left = truncate(ranked, sampling, logTotal);
    if (left.length < ranked.length || tried >= count) return left;
  }
}

function logTotalAfterPenalties(logits: Logits, recent: number[], sampling: Sampling): number {
  if (recent.length === 0) return logits.logTotal();
  const scores = penalised(logits, recent, sampling);
  const best = likeliest(logits, recent, 1, sampling)[0]?.score ?? 0;
  let total = 0;
  for (const score of scores) if (score > best - NEGLIGIBLE_LOGITS) total += Math.exp(score - best);
  return best + Math.log(total);
}

/** `logTotal` is of all tokens, where top-p counts more than those that are ranked. */
function truncate(ranked: Scored[], { topP, minP }: Sampling, logTotal?: number): Scored[] {
  if (topP >= 1 && minP <= 0) return ranked;
  const best = ranked[0]?.score ?? 0;
  const weights = ranked.map(({ score }) => Math.exp(score - best));
  const all = logTotal === undefined ? weights.reduce((sum, weight) => sum + weight, 0) : Math.exp(logTotal - best);
  const wanted = topP >= 1 ? Number.POSITIVE_INFINITY : topP * all;
  let mass = 0;
  let length = 0;
  for (const weight of weights) {
    if (mass >= wanted || weight < minP) break;
    mass += weight;
    length++;
  }
  return ranked.slice(0, Math.max(1, length));
}
