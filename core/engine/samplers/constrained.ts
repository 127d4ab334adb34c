import { CarrelError } from '../../base/errors.ts';
import type { Candidates, Logits } from '../backend.ts';
import type { Sampler } from './sampler.ts';

/** Follows one reply, token by token. */
export interface Constraint {
  /** Those of `tokens` that may come next, in their order. */
  allowed(tokens: Int32Array): Int32Array;
  accept(token: number): void;
}

/** Where these hold enough allowed tokens, the rest of the vocabulary need not be checked. */
const NEAR_CANDIDATES = 256;

/**
 * Draws as usual, and draws again among the allowed tokens if the first is not one. Only the target's walk samples, so
 * the constraint sees each token of the reply once and no draft at all. Drafters still foresee every first draw.
 */
export function constrained(sampler: Sampler, constraint: Constraint): Sampler {
  return {
    ...sampler,
    sample(logits, text) {
      let token = sampler.sample(logits, text);
      if (!allows(constraint, token)) token = sampler.sample(masked(logits, constraint), text);
      constraint.accept(token);
      return token;
    },
  };
}

const allows = (constraint: Constraint, token: number): boolean => constraint.allowed(Int32Array.of(token)).length > 0;

function masked(logits: Logits, constraint: Constraint): Logits {
  function everyAllowed(): Int32Array {
    const tokens = constraint.allowed(new Int32Array(logits.vocabularySize).map((_, token) => token));
    if (tokens.length > 0) return tokens;
    throw new CarrelError('bad-format', 'The model’s vocabulary cannot spell what the format needs next.');
  }

  function top(count: number): Candidates {
    let tokens = count < NEAR_CANDIDATES ? constraint.allowed(logits.top(NEAR_CANDIDATES).tokens) : new Int32Array();
    if (tokens.length < count) {
      const values = logits.all();
      tokens = everyAllowed().sort((a, b) => (values[b] as number) - (values[a] as number) || a - b);
    }
    const best = tokens.subarray(0, count);
    return { tokens: best, logits: Float32Array.from(best, (token) => logits.of(token)) };
  }

  return {
    ...logits,
    top,
    of: (token) => (allows(constraint, token) ? logits.of(token) : Number.NEGATIVE_INFINITY),
    all() {
      const values = logits.all();
      const kept = new Float32Array(values.length).fill(Number.NEGATIVE_INFINITY);
      for (const token of everyAllowed()) kept[token] = values[token] as number;
      return kept;
    },
  };
}
