// InfoNCE: the plain objective that each of the others is held against.
import { logChanceOfPick, negated } from '../../learning/choices.ts';
import type { Sloped } from '../../learning/head.ts';
import { dot } from '../../learning/maths.ts';
import type { Random } from '../../learning/random.ts';
import { type Lesson, type Objective, overLogits, type Step } from '../trainer.ts';

/** The positive's logit comes first. */
export type PairLoss = (logits: number[], random: Random) => Sloped;

/** The cosine from which a passage is a copy of another. */
const COPY = 0.999;

export const infoNce = (logits: number[]): Sloped => negated(logChanceOfPick(logits, [...logits.keys()], 0));

/** The negatives are what search found and the rest of the batch, less every positive and its copies. */
export function contrastive(
  positivesOf: (lesson: Lesson, step: Step) => number[] | Promise<number[]>,
  loss: PairLoss = infoNce,
): Objective {
  return async (lesson, step) => {
    const positives = await positivesOf(lesson, step);
    const positive = positives[Math.floor(step.random() * positives.length)];
    if (positive === undefined) return undefined;
    const { vectorOf } = lesson;
    const negatives = [...new Set([...lesson.pool, ...step.batch.flatMap(({ helpful }) => helpful)])].filter((id) =>
      positives.every((known) => dot(vectorOf(id), vectorOf(known)) < COPY),
    );
    return overLogits([positive, ...negatives], (logits) => loss(logits, step.random));
  };
}
