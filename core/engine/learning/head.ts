// A linear correction of a draft's likeliest logits, and its cross-entropy against the target.
import { logSumExp } from '../../learning/maths.ts';
import type { Loss, Sparse } from './learners.ts';

/** Values that describe the draft's state at a node. */
export const CONTEXT_SIZE = 32;
/** For each token, a bias and a row against the context. Tokens share rows by a hash, which bounds the size. */
const TOKEN_ROWS = 8192;
const ROW = 1 + CONTEXT_SIZE;
/** Biases for a token after one given token, and after two. */
const PAIR_SLOTS = 2 ** 18;
const MATCH_LENGTHS = [1, 2, 3, 5];
const PAIRS_AT = TOKEN_ROWS * ROW;
const MATCHES_AT = PAIRS_AT + PAIR_SLOTS;
export const HEAD_SIZE = MATCHES_AT + MATCH_LENGTHS.length;

/** The size of each kind of feature, which sets how fast it is learned. Zero leaves it out. */
export interface Scales {
  bias: number;
  context: number;
  pair: number;
  match: number;
}

/** A draft's view of one node. */
export interface Example {
  tokens: number[];
  logits: number[];
  /** The log of the summed exponentials of every other logit. */
  rest: number;
  /** Of about unit length. */
  context: number[];
  /** The node's token and the one before it. */
  after: [number, number];
  /** For each token, the length of the longest earlier text that it continues. */
  matchLengths: number[];
}

function hash(a: number, b: number): number {
  const mixed = Math.imul(a ^ 0x9e3779b9, 0x85ebca6b) + Math.imul(b + 1, 0xc2b2ae35);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> 8) & (PAIR_SLOTS - 1);
}

function visitFeatures(
  example: Example,
  rank: number,
  scales: Scales,
  visit: (index: number, value: number) => void,
): void {
  const token = example.tokens[rank] as number;
  const row = (token % TOKEN_ROWS) * ROW;
  visit(row, scales.bias);
  for (let at = 0; at < CONTEXT_SIZE; at++) visit(row + 1 + at, scales.context * (example.context[at] as number));
  const pair = hash(example.after[0], token);
  visit(PAIRS_AT + pair, scales.pair);
  visit(PAIRS_AT + hash(pair, example.after[1]), scales.pair);
  for (const [at, least] of MATCH_LENGTHS.entries()) {
    if ((example.matchLengths[rank] as number) >= least) visit(MATCHES_AT + at, scales.match);
  }
}

/** What the weights add to each of the example's logits. */
export function corrections(example: Example, weights: Float32Array, scales: Scales): number[] {
  let sum = 0;
  const add = (index: number, value: number): void => {
    sum += (weights[index] as number) * value;
  };
  return example.tokens.map((_, rank) => {
    sum = 0;
    visitFeatures(example, rank, scales, add);
    return sum;
  });
}

/** From the target's distribution to the corrected draft's. `wanted` is the target's chance of each token. */
export function divergence(example: Example, added: number[], wanted: number[]): { loss: number; errors: number[] } {
  const logits = [...example.logits.map((logit, rank) => logit + (added[rank] ?? 0)), example.rest];
  const total = logSumExp(logits);
  const chances = [...wanted, Math.max(0, 1 - wanted.reduce((sum, chance) => sum + chance, 0))];
  const terms = chances.map((chance, rank) =>
    chance > 1e-9 ? chance * (Math.log(chance) - (logits[rank] as number) + total) : 0,
  );
  return {
    loss: terms.reduce((sum, term) => sum + term, 0),
    errors: wanted.map((chance, rank) => Math.exp((logits[rank] as number) - total) - chance),
  };
}

/** An error this small is not worth its writes. */
const LEAST_ERROR = 1e-4;

/** The mean loss of a round, with the sum of its gradients, so that every token teaches as much. */
export function lossOver(round: { example: Example; wanted: number[] }[], scales: Scales): Loss {
  return (weights) => {
    const gradient: Sparse = { indices: [], values: [] };
    let total = 0;
    for (const { example, wanted } of round) {
      const { loss, errors } = divergence(example, corrections(example, weights, scales), wanted);
      total += loss;
      for (const [rank, error] of errors.entries()) {
        if (Math.abs(error) < LEAST_ERROR) continue;
        visitFeatures(example, rank, scales, (index, value) => {
          gradient.indices.push(index);
          gradient.values.push(error * value);
        });
      }
    }
    return { loss: total / round.length, gradient };
  };
}
