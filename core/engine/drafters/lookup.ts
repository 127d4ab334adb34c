// Guesses that cost no model pass: answers quote their sources, and the target repeats its own habits.
import type { Logits } from '../backend.ts';
import { pathTokens, type TreeNode } from '../tree.ts';
import type { DraftRequest, Verdict } from './drafter.ts';
import { endingOf, type Match, Matches } from './matches.ts';
import { Successors } from './successors.ts';

const MOST_MATCHES = 5;
const EULER = 0.577;
/** About five tokens decide whether the reply is taken to be quoting. */
const STREAK_FADING = 0.8;

/** Weights for the features that `guesses` gives, in their order, before anything is learned. */
export const LOOKUP_WEIGHTS = [-2.6, 0.9, 1.1, 0.7, 1.6, 0.5, 0.5, 1.2, 0.6];

/** It outlives an answer, and is kept only in memory. */
export class Lookup {
  readonly #matches = new Matches();
  readonly #successors = new Successors();
  /** Of the committed text, with the root's token last. */
  #ending: number[] = [];
  /** The recent share of tokens that the best match foresaw. */
  #streak = 0;

  begin(prompt: readonly number[]): void {
    this.#matches.begin(prompt);
    this.#streak = 0.4;
  }

  /** Call it before the guesses of a step. */
  follow(text: readonly number[]): void {
    this.#matches.follow(text);
    this.#ending = endingOf(text, []);
  }

  /** Tokens that may follow the node, each with its features. */
  guesses(node: TreeNode, { text, sampler }: DraftRequest): Map<number, number[]> {
    const ranked = [...this.#matchesAfter(node)].sort(([, a], [, b]) => b.share - a.share);
    const matches = new Map(ranked.slice(0, MOST_MATCHES));
    const expected = this.#successors.after(this.#before(node), node.token);
    const noise = sampler.noise?.(text.length + node.depth);
    const guesses = new Map<number, number[]>();
    for (const token of new Set([...matches.keys(), ...(expected?.logChances.keys() ?? [])])) {
      const match = matches.get(token);
      const logChance = expected?.logChances.get(token);
      guesses.set(token, [
        1,
        ...(match ? [1, Math.log(match.length), Math.log(match.share), this.#streak] : [0, 0, 0, 0]),
        ...(logChance === undefined ? [0, 0, 0] : [1, Math.max(-6, logChance), Number(expected?.byPair)]),
        noise ? noise(token) - EULER : 0,
      ]);
    }
    return guesses;
  }

  /** Every node's logits are remembered, walked or not. */
  learn({ tree, logits, path, sampled }: Verdict): void {
    for (const [row, node] of tree.entries()) {
      this.#successors.remember(this.#before(node), node.token, logits[row] as Logits);
    }
    for (const [index, node] of path.entries()) {
      const match = this.#matchesAfter(node).get(sampled[index] as number);
      this.#streak = STREAK_FADING * this.#streak + (1 - STREAK_FADING) * Number((match?.share ?? 0) >= 0.5);
    }
  }

  #matchesAfter(node: TreeNode): Map<number, Match> {
    return this.#matches.after(endingOf(this.#ending, pathTokens(node)));
  }

  #before({ parent }: TreeNode): number {
    return parent?.token ?? this.#ending.at(-2) ?? -1;
  }
}
