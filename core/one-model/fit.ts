// The heads learn to copy how much each passage helps the model itself to give the answer.
import { type Features, HeadTrainer, type Sloped, scoresOf } from '../learning/head.ts';
import { dot, inBatches, Learner, logSumExp, mean, softmax } from '../learning/maths.ts';
import { type Random, shuffled } from '../learning/random.ts';
import { lossAt, overLogits } from '../tuning/trainer.ts';
import { type Heads, scaledAndShifted, UNTRAINED } from './heads.ts';

/** A question with the passages that were found for it. */
export interface Reading {
  question: Float32Array;
  passages: Float32Array[];
  features: Features[];
  /** How the teacher shares its trust among them. */
  shares: number[];
}

/** Added to the logits of other questions' passages in training, which forces them well below the found ones. */
const GAMMA = 5;
const EPOCHS = 20;
const BATCH = 16;
const HELD_OUT_SHARE = 0.25;
const RATES = { retrieval: 0.002, rerank: 0.3 };

/** From the log chance of each token of the answer, given each passage. */
export const teacherShares = (logChances: number[][]): number[] => [...softmax(logChances.map(mean))];

/** KL(shares ‖ softmax). Logits beyond the shares are negatives. */
export function divergence(logits: number[], shares: number[], gamma = 0): Sloped {
  const raised = logits.map((logit, at) => (at < shares.length ? logit : logit + gamma));
  const total = logSumExp(raised);
  return {
    value: shares.reduce(
      (sum, share, at) => sum + (share && share * (Math.log(share) - (raised[at] as number) + total)),
      0,
    ),
    slopes: raised.map((logit, at) => Math.exp(logit - total) - (shares[at] ?? 0)),
  };
}

/** With its gradient by the head's weights. */
export function retrievalLoss(weights: ArrayLike<number>, reading: Reading, batch: Reading[], gamma: number): Sloped {
  const { question, passages, shares } = reading;
  const isFound = (other: Float32Array): boolean => passages.some((own) => dot(own, other) > 0.999);
  const negatives = batch.flatMap((other) => other.passages.slice(0, 1)).filter((other) => !isFound(other));
  const { loss } = overLogits([], (logits) => divergence(logits, shares, gamma));
  const { value, gradient } = lossAt(scaledAndShifted(weights, question), [...passages, ...negatives], loss);
  return { value, slopes: [...gradient.map((slope, at) => slope * (question[at] as number)), ...gradient] };
}

/** Each head is taken from the epoch in which it did best on held-out readings, which may be before the first. */
export function fitHeads(readings: Reading[], random: Random): Heads {
  const mixed = shuffled(readings, random);
  const held = mixed.splice(0, Math.ceil(HELD_OUT_SHARE * mixed.length));
  const retrieval = new Learner(new Float32Array(2 * (readings[0]?.question.length ?? 0)));
  const rerank = new HeadTrainer(UNTRAINED.rerank, readings[0]?.features ?? []);
  const epochs = [UNTRAINED];
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    for (const batch of inBatches(shuffled(mixed, random), BATCH)) {
      for (const reading of batch) {
        const { slopes } = retrievalLoss(retrieval.weights, reading, batch, GAMMA);
        for (const [at, slope] of slopes.entries()) (retrieval.gradient[at] as number) += slope / batch.length;
      }
      retrieval.step(RATES.retrieval);
      const examples = batch.map(({ features, shares }) => ({
        items: features,
        loss: (logits: number[]) => divergence(logits, shares),
      }));
      rerank.step(examples, RATES.rerank);
    }
    epochs.push({ retrieval: [...retrieval.weights], rerank: rerank.head });
  }
  const bestBy = (loss: (heads: Heads, reading: Reading) => Sloped): Heads => {
    const losses = epochs.map((heads) => mean(held.map((reading) => loss(heads, reading).value)));
    return epochs[losses.indexOf(Math.min(...losses))] ?? UNTRAINED;
  };
  return {
    retrieval: bestBy((heads, reading) => retrievalLoss(heads.retrieval, reading, held, 0)).retrieval,
    rerank: bestBy((heads, { features, shares }) => divergence(scoresOf(heads.rerank, features), shares)).rerank,
  };
}
