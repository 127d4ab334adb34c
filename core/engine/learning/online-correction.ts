// OnlineSPEC (Qian et al., 2026): every verdict shows what the target would have said, and the draft learns from it.

import { logSumExp } from '../../learning/maths.ts';
import type { Logits } from '../backend.ts';
import type { Verdict } from '../drafters/drafter.ts';
import { endingOf, Matches } from '../drafters/matches.ts';
import type { Correction } from '../drafters/model-drafter.ts';
import { pathTokens, type TreeNode } from '../tree.ts';
import type { LearningStats, UpdateRule } from '../types.ts';
import { CONTEXT_SIZE, corrections, divergence, type Example, HEAD_SIZE, lossOver, type Scales } from './head.ts';
import { createLearner, type Learner } from './learners.ts';
import { fillFrom, toBytes } from './saved-head.ts';

export interface Tuning extends Scales {
  rate: number;
}

export const DEFAULT_TUNING: Tuning = { rate: 0.5, bias: 0.4, context: 0.8, pair: 1, match: 0.15 };

const CANDIDATES = 64;
const MOST_MATCHES = 8;
const BOUND = 30;
/** Over about 200 tokens. */
const ADVANTAGE_FADING = 0.995;
const CONTEXT_FADING = 0.998;

export class OnlineCorrection implements Correction {
  readonly #learner: Learner;
  readonly #tuning: Tuning;
  readonly #matches = new Matches();
  readonly #examples = new Map<TreeNode, { example: Example; added: number[] }>();
  /** The recent loss of the frozen draft less that of the corrected one, and how many contexts were seen. */
  readonly #record = new Float32Array(2);
  readonly #means = new Float32Array(CONTEXT_SIZE);
  #totals = { tokens: 0, loss: 0, frozenLoss: 0, ms: 0 };

  constructor(rule: UpdateRule, tuning = DEFAULT_TUNING) {
    this.#tuning = tuning;
    this.#learner = createLearner(rule, { size: HEAD_SIZE, rate: tuning.rate, bound: BOUND });
  }

  /** False, with nothing changed, for bytes that are damaged or were saved under another rule. */
  restore(bytes: Uint8Array): boolean {
    return fillFrom(bytes, this.#state);
  }

  save(): Uint8Array {
    return toBytes(this.#state);
  }

  /** Of the last answer. Absent if the draft never ran in it. */
  stats(): LearningStats | undefined {
    const { tokens, loss, frozenLoss, ms } = this.#totals;
    if (tokens === 0) return undefined;
    const shares = this.#learner.parts.map(({ share }) => share);
    return { tokens, loss: loss / tokens, frozenLoss: frozenLoss / tokens, ms, bypassed: this.#hurts, shares };
  }

  begin(prompt: readonly number[]): void {
    this.#matches.begin(prompt);
    this.#examples.clear();
    this.#totals = { tokens: 0, loss: 0, frozenLoss: 0, ms: 0 };
  }

  correct(logits: Logits, node: TreeNode, text: readonly number[]): Logits {
    using _ = this.#timed();
    if (!node.parent) this.#matches.follow(text);
    const example = this.#exampleOf(logits, endingOf(text, pathTokens(node)));
    const added = example.tokens.map(() => 0);
    for (const { share, weights } of this.#learner.parts.filter((part) => part.share > 0.01)) {
      for (const [rank, value] of corrections(example, weights, this.#tuning).entries()) {
        added[rank] = (added[rank] as number) + share * value;
      }
    }
    this.#examples.set(node, { example, added });
    return this.#hurts ? logits : withCorrections(logits, example, added);
  }

  /** Scores the round before it trains on it, and goes on training while bypassed. */
  learn({ tree, logits, path }: Verdict): void {
    using _ = this.#timed();
    const round = path.flatMap((node) => {
      const seen = this.#examples.get(node);
      if (!seen) return [];
      const target = logits[tree.indexOf(node)] as Logits;
      const total = target.logTotal();
      return { ...seen, wanted: seen.example.tokens.map((token) => Math.exp(target.of(token) - total)) };
    });
    this.#examples.clear();
    for (const { example, added, wanted } of round) {
      const [loss, frozenLoss] = [divergence(example, added, wanted).loss, divergence(example, [], wanted).loss];
      if (!Number.isFinite(loss + frozenLoss)) return;
      this.#record[0] = ADVANTAGE_FADING * (this.#record[0] as number) + frozenLoss - loss;
      this.#totals.tokens++;
      this.#totals.loss += loss;
      this.#totals.frozenLoss += frozenLoss;
    }
    if (round.length > 0) this.#learner.update(lossOver(round, this.#tuning));
  }

  get #state(): Float32Array[] {
    return [this.#record, this.#means, ...this.#learner.state];
  }

  get #hurts(): boolean {
    return (this.#record[0] as number) < 0;
  }

  #exampleOf(logits: Logits, ending: number[]): Example {
    const matches = this.#matches.after(ending);
    const continuing = [...matches].sort(([, a], [, b]) => b.share - a.share).slice(0, MOST_MATCHES);
    const top = logits.top(CANDIDATES);
    const own = new Map(Array.from(top.tokens, (token, rank) => [token, top.logits[rank] as number]));
    for (const [token] of continuing) if (Number.isFinite(logits.of(token))) own.set(token, logits.of(token));
    const [tokens, values, total] = [[...own.keys()], [...own.values()], logits.logTotal()];
    return {
      tokens,
      logits: values,
      rest: total + Math.log(Math.max(1e-6, -Math.expm1(logSumExp(values) - total))),
      context: this.#contextOf(logits),
      after: [ending.at(-1) ?? -1, ending.at(-2) ?? -1],
      matchLengths: tokens.map((token) => matches.get(token)?.length ?? 0),
    };
  }

  /** Logits are linear in the hidden state, so the differences of fixed pairs are a fixed projection of it. */
  #contextOf(logits: Logits): number[] {
    const span = Math.min(4096, logits.vocabularySize);
    const probe = (index: number): number => logits.of(span - 1 - ((index * 59) % span));
    const seen = (this.#record[1] as number) + 1;
    this.#record[1] = seen;
    const centred = Array.from(this.#means, (mean, at) => {
      const value = probe(2 * at) - probe(2 * at + 1);
      if (!Number.isFinite(value)) return 0;
      this.#means[at] = mean + Math.max(1 / seen, 1 - CONTEXT_FADING) * (value - mean);
      return value - (this.#means[at] as number);
    });
    const length = Math.hypot(...centred) || 1;
    return centred.map((value) => value / length);
  }

  #timed(): Disposable {
    const started = performance.now();
    return {
      [Symbol.dispose]: () => {
        this.#totals.ms += performance.now() - started;
      },
    };
  }
}

/** Only what ranking reads is corrected: the best tokens, and single ones. */
function withCorrections(logits: Logits, example: Example, added: number[]): Logits {
  const corrected = example.tokens
    .map((token, rank): [number, number] => [token, (example.logits[rank] as number) + (added[rank] as number)])
    .sort(([, a], [, b]) => b - a);
  return {
    ...logits,
    of: (token) => corrected.find(([candidate]) => candidate === token)?.[1] ?? logits.of(token),
    top: (count) => ({
      tokens: Int32Array.from(corrected.slice(0, count), ([token]) => token),
      logits: Float32Array.from(corrected.slice(0, count), ([, logit]) => logit),
    }),
  };
}
