// Samples each walked node from a blend of draft and target. The noise is that of exact decoding, which the drafter
// already ranks by, so a token that the draft may keep is nearly always in the tree.
import { toFailure } from '../../errors.ts';
import type { Logits } from '../backend.ts';
import type { Shortcut } from '../decode.ts';
import { mean, softmax } from '../learning/maths.ts';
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
    const p = opinionOf(logits, text, sampling);
    const { chances, deferred } = this.blend(
      opinionOf(storedLogits(drafted), text, sampling, logits.vocabularySize),
      p,
    );
    this.#drifts.push(totalVariation(chances, p.chances));
    this.#deferrals.push(deferred);

    const noise = sampler.noise?.(text.length);
    let best = { token: 0, score: Number.NEGATIVE_INFINITY };
    for (let token = 0; token < chances.length; token++) {
      if (chances[token] === 0) continue;
      const score = Math.log(chances[token] as number) + (noise?.(token) ?? 0);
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
