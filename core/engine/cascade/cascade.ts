// Samples each walked node from a blend of draft and target. The noise is that of exact decoding, which the drafter
// already ranks by, so a token that the draft may keep is nearly always in the tree.
import { toFailure } from '../../base/errors.ts';
import { mean, softmax } from '../../learning/maths.ts';
import type { Logits } from '../backend.ts';
import type { Shortcut } from '../decode.ts';
import type { Reply } from '../reply.ts';
import { penalised, type Sampler, survivors } from '../samplers/sampler.ts';
import { storedLogits } from '../samplers/stored-logits.ts';
import type { CascadeRule, Sampling, SpeedStats } from '../types.ts';
import { type Blend, blend, type Opinion, totalVariation } from './rules.ts';

export const DEFAULT_CASCADE = { rule: 'v3', alpha: 0.85 } as const;

export interface CascadeJob {
  rule: CascadeRule;
  alpha: number;
  sampling: Sampling;
  sampler: Sampler;
  draftAfter(text: readonly number[]): Promise<Float32Array>;
}

export function opinionOf(
  logits: Logits,
  text: readonly number[],
  sampling: Sampling,
  size = logits.vocabularySize,
): Opinion {
  // A draft's vocabulary may be padded to another size than its target's.
  const scores = new Float32Array(size).fill(Number.NEGATIVE_INFINITY);
  scores.set(penalised(logits, text, sampling).subarray(0, size));
  const beliefs = softmax(scores);
  const kept = survivors(storedLogits(scores), sampling);
  if (!kept) return { beliefs, chances: softmax(scores, sampling.temperature) };
  const chances = new Float64Array(size);
  const shares = softmax(
    kept.map(({ score }) => score),
    sampling.temperature || 1,
  );
  for (const [rank, { token }] of kept.entries()) chances[token] = shares[rank] as number;
  return { beliefs, chances };
}

/** Both opinions on only the tokens that either may sample, which spares most of the work. Entropy needs them all. */
function narrowOpinions(
  both: Logits[],
  text: readonly number[],
  { rule, sampling }: CascadeJob,
): { tokens: number[]; opinions: Opinion[] } | undefined {
  const rows = both.map((logits) => storedLogits(penalised(logits, text, sampling)));
  const kept = rows.map((row) => survivors(row, sampling));
  if (rule.endsWith('-log') || !kept.every((scored) => scored !== undefined)) return undefined;
  const tokens = [...new Set(kept.flat().map(({ token }) => token))].sort((a, b) => a - b);
  const opinions = rows.map((row, at) => {
    const total = row.logTotal();
    const scoreOf = (token: number): number => kept[at]?.find((scored) => scored.token === token)?.score ?? -Infinity;
    return {
      beliefs: Float64Array.from(tokens, (token) => Math.exp(row.of(token) - total)),
      chances: softmax(tokens.map(scoreOf), sampling.temperature || 1),
    };
  });
  return { tokens, opinions };
}

function ignoreUnlessCancelled(error: unknown): undefined {
  if (toFailure(error).code === 'cancelled') throw error;
}

export class Cascade implements Shortcut {
  readonly #job: CascadeJob;
  readonly #drifts: number[] = [];
  readonly #deferrals: number[] = [];
  #hasDraft = true;

  constructor(job: CascadeJob) {
    this.#job = job;
  }

  async sample(logits: Logits, { text, notes }: Reply): Promise<number> {
    const { sampling, sampler, draftAfter } = this.#job;
    const drafted = this.#hasDraft && (await draftAfter(text).catch(ignoreUnlessCancelled));
    if (!drafted) {
      if (this.#hasDraft) notes.push('The draft stopped, so the rest of the answer is exact.');
      this.#hasDraft = false;
      return sampler.sample(logits, text);
    }
    const size = logits.vocabularySize;
    const both = [storedLogits(drafted.subarray(0, size)), logits];
    const narrow = narrowOpinions(both, text, this.#job);
    const [q, p] = (narrow?.opinions ?? both.map((each) => opinionOf(each, text, sampling, size))) as [
      Opinion,
      Opinion,
    ];
    const { chances, deferred } = this.blend(q, p);
    this.#drifts.push(totalVariation(chances, p.chances));
    this.#deferrals.push(deferred);

    const noise = sampler.noise?.(text.length);
    let best = { token: 0, score: Number.NEGATIVE_INFINITY };
    for (let at = 0; at < chances.length; at++) {
      if (chances[at] === 0) continue;
      const token = narrow?.tokens[at] ?? at;
      const score = Math.log(chances[at] as number) + (noise?.(token) ?? 0);
      if (score > best.score) best = { token, score };
    }
    return best.token;
  }

  /** The benchmarks put their baseline in its place. */
  blend(q: Opinion, p: Opinion): Blend {
    return blend(this.#job.rule, this.#job.alpha, q, p);
  }

  end(): SpeedStats {
    const { rule, alpha } = this.#job;
    return { method: 'cascade', rule, alpha, drift: mean(this.#drifts), deferral: mean(this.#deferrals) };
  }
}
