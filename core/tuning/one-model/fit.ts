// The heads learn to copy how much each passage helps the model itself to give the answer.
import { type Features, HeadTrainer, type Loss, type Sloped, scoresOf, tempered } from '../../learning/head.ts';
import { argmax, dot, inBatches, Learner, logSumExp, mean, softmax } from '../../learning/maths.ts';
import { type Random, shuffled } from '../../learning/random.ts';
import { lossAt } from '../trainer.ts';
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
const RETRIEVAL_TEMPERATURE = 0.1;
const RERANK_TEMPERATURES = [1, 1.5, 2, 3, 4, 6, 8, 12, 16];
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
  const loss = tempered(RETRIEVAL_TEMPERATURE, (logits) => divergence(logits, shares, gamma));
  const { value, gradient } = lossAt(scaledAndShifted(weights, question), [...passages, ...negatives], loss);
  return { value, slopes: [...gradient.map((slope, at) => slope * (question[at] as number)), ...gradient] };
}

const rerankLoss = ({ shares }: Reading, temperature: number): Loss =>
  tempered(temperature, (logits) => divergence(logits, shares));

const leastBy = <Item>(items: Item[], cost: (item: Item) => number): Item =>
  items[argmax(items.map((item) => -cost(item)))] as Item;

/** Each head is taken from the epoch in which it did best on held-out readings, which may be before the first. */
export function fitHeads(readings: Reading[], random: Random): Heads {
  const mixed = shuffled(readings, random);
  const held = mixed.splice(0, Math.ceil(HELD_OUT_SHARE * mixed.length));
  const retrieval = new Learner(new Float32Array(2 * (readings[0]?.question.length ?? 0)));
  const rerank = new HeadTrainer(UNTRAINED.rerank, readings[0]?.features ?? []);
  // The teacher's certainty must not set the scale of the scores, which fusing and declining depend on.
  const temperature = leastBy(RERANK_TEMPERATURES, (each) =>
    mean(mixed.map((reading) => rerankLoss(reading, each)(scoresOf(UNTRAINED.rerank, reading.features)).value)),
  );
  const epochs = [UNTRAINED];
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    for (const batch of inBatches(shuffled(mixed, random), BATCH)) {
      for (const reading of batch) {
        const { slopes } = retrievalLoss(retrieval.weights, reading, batch, GAMMA);
        for (const [at, slope] of slopes.entries()) (retrieval.gradient[at] as number) += slope / batch.length;
      }
      retrieval.step(RATES.retrieval);
      rerank.step(
        batch.map((reading) => ({ items: reading.features, loss: rerankLoss(reading, temperature) })),
        RATES.rerank,
      );
    }
    epochs.push({ retrieval: [...retrieval.weights], rerank: rerank.head });
  }
  const bestBy = (loss: (heads: Heads, reading: Reading) => Sloped): Heads =>
    leastBy(epochs, (heads) => mean(held.map((reading) => loss(heads, reading).value)));
  return {
    retrieval: bestBy((heads, reading) => retrievalLoss(heads.retrieval, reading, held, 0)).retrieval,
    rerank: bestBy((heads, reading) => rerankLoss(reading, temperature)(scoresOf(heads.rerank, reading.features)))
      .rerank,
  };
}
