// KO-RAG's training. The teacher rates sentences one at a time by the chance of the right answer, and then whole lists.

import { type Sentence, showing } from '../../../core/answer/gather/excerpts.ts';
import { orderItems } from '../../../core/answer/gather/order-sentences.ts';
import { inTurn } from '../../../core/base/turns.ts';
import { logChanceOfList, logChanceOfPick, logSigmoid, sampleList } from '../../../core/learning/choices.ts';
import {
  addScaled,
  type Example,
  fitHead,
  type Head,
  HeadTrainer,
  type Sloped,
  scoresOf,
  zero,
} from '../../../core/learning/head.ts';
import { inBatches, sigmoid } from '../../../core/learning/maths.ts';
import { type Lesson, sentencesOfLesson, type Tutor } from './lesson.ts';

const MOST_SENTENCES = 20;
const BETA = 0.2;
const LIKELIHOOD_WEIGHT = 0.1;

/** InfoNCE, for the stop item and each item above it, against all that are less useful. */
export function rankingLoss(scores: number[], utilities: number[]): Sloped {
  const loss = zero(scores.length);
  const positives = [...utilities.entries()].filter(([, utility]) => utility >= (utilities.at(-1) as number));
  for (const [index, utility] of positives) {
    const below = [...utilities.keys()].filter((other) => (utilities[other] as number) < utility);
    addScaled(loss, logChanceOfPick(scores, [index, ...below], index), -1 / positives.length);
  }
  return loss;
}

/** DPO, with the winner's own likelihood. */
export function preferenceLoss(scores: number[], reference: number[], winner: number[], loser: number[]): Sloped {
  const [won, lost] = [logChanceOfList(scores, winner), logChanceOfList(scores, loser)];
  const margin =
    won.value - logChanceOfList(reference, winner).value - lost.value + logChanceOfList(reference, loser).value;
  const pull = BETA * sigmoid(-BETA * margin);
  return {
    value: -logSigmoid(BETA * margin) - LIKELIHOOD_WEIGHT * won.value,
    slopes: won.slopes.map((slope, at) => pull * (lost.slopes[at] as number) - (pull + LIKELIHOOD_WEIGHT) * slope),
  };
}

async function study(lesson: Lesson, tutor: Tutor) {
  const { question, answers, passages } = lesson;
  const sentences = (await sentencesOfLesson(lesson, tutor)).slice(0, MOST_SENTENCES);
  const utilityOf = async (list: number[]): Promise<number> => {
    const prompt = tutor.promptFor(
      question,
      showing(
        passages,
        list.map((index) => sentences[index] as Sentence),
      ),
    );
    return (await tutor.judge.logChances(prompt, answers[0] ?? '')).reduce((sum, value) => sum + value, 0);
  };
  return { items: orderItems(question, sentences), alone: sentences.map((_, index) => [index]), utilityOf };
}

export async function learnSentenceOrder(lessons: Lesson[], tutor: Tutor): Promise<Head> {
  const examples = await inTurn(lessons, async (lesson): Promise<Example> => {
    const { items, alone, utilityOf } = await study(lesson, tutor);
    const utilities = await inTurn([...alone, []], utilityOf);
    return { items, loss: (scores) => rankingLoss(scores, utilities) };
  });
  return fitHead(examples, { steps: 150, rate: 0.1 });
}

export async function preferLists(start: Head, lessons: Lesson[], tutor: Tutor, rate = 0.01): Promise<Head> {
  const studied = await inTurn(lessons, (lesson) => study(lesson, tutor));
  const trainer = new HeadTrainer(
    start,
    studied.flatMap(({ items }) => items),
  );
  for (const batch of inBatches(studied, 4)) {
    const examples: Example[] = [];
    for (const { items, utilityOf } of batch) {
      const [first, second] = [
        sampleList(trainer.scores(items), tutor.random),
        sampleList(trainer.scores(items), tutor.random),
      ];
      const lead = (await utilityOf(first)) - (await utilityOf(second));
      const [winner, loser] = lead > 0 ? [first, second] : [second, first];
      if (lead !== 0)
        examples.push({ items, loss: (scores) => preferenceLoss(scores, scoresOf(start, items), winner, loser) });
    }
    if (examples.length > 0) trainer.step(examples, rate);
  }
  return trainer.head;
}
