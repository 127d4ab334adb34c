// What the target last expected after a token. After Token Recycling (Luo et al., 2024).

import { logSumExp } from '../../learning/maths.ts';
import type { Logits } from '../backend.ts';

export interface Expected {
  logChances: Map<number, number>;
  /** It was seen after the same two tokens, not only the same one. */
  byPair: boolean;
}

const KEPT = 6;
const MOST_ENTRIES = 40_000;

const pairKey = (before: number, token: number): number => (before + 1) * 2 ** 24 + token;

export class Successors {
  readonly #entries = new Map<number, Map<number, number>>();

  remember(before: number, token: number, logits: Logits): void {
    const top = logits.top(KEPT);
    const total = logSumExp([...top.logits]);
    const entry = new Map(Array.from(top.tokens, (next, rank) => [next, (top.logits[rank] as number) - total]));
    // Starting afresh costs a few tokens' worth of drafting, once in thousands.
    if (this.#entries.size >= MOST_ENTRIES) this.#entries.clear();
    this.#entries.set(token, entry).set(pairKey(before, token), entry);
  }

  after(before: number, token: number): Expected | undefined {
    const byPair = this.#entries.get(pairKey(before, token));
    const logChances = byPair ?? this.#entries.get(token);
    return logChances && { logChances, byPair: byPair !== undefined };
  }
}
