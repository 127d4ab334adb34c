// EffComp's training: first to keep the sentences that hold the answer, then for right answers from less text.

import { type Sentence, showing } from '../../../core/answer/gather/excerpts.ts';
import { likeliestMask } from '../../../core/answer/gather/prune-sentences.ts';
import { inTurn } from '../../../core/base/turns.ts';
import { logChanceOfMask, maskEntropy, negated, scaled } from '../../../core/learning/choices.ts';
import { sentenceFeatures } from '../../../core/learning/features.ts';
import { containsGold, isRight, isYesOrNo } from '../../../core/learning/grading.ts';
import { type Example, type Features, fitHead, type Head, type Sloped, scoresOf } from '../../../core/learning/head.ts';
import { mean, sigmoid } from '../../../core/learning/maths.ts';
import { type Lesson, replyFrom, sentencesOfLesson, type Tutor } from './lesson.ts';
import { type Episode, reinforce } from './policy-gradient.ts';

const ALPHA = 0.95;
const ENTROPY_WEIGHT = 0.1;
/** With fewer questions that the evidence decides, the first phase's head stays. */
const FEWEST_FOR_REWARD = 50;

export function pruneReward(isCorrect: boolean, keptShare: number): number {
  return isCorrect ? ALPHA + (1 - ALPHA) * (1 - keptShare) : -(1 - ALPHA) * (1 - keptShare);
}

/** The geometric mean over the sentences. */
export const meanLogChance = (scores: number[], mask: boolean[]): Sloped =>
  logChanceOfMask(scores, mask, () => 1 / mask.length);

/** Cross-entropy in which all keeps together weigh as much as all drops. */
function balanced(labelled: { items: Features[]; mask: boolean[] }[]): Example[] {
  const kept = mean(labelled.flatMap(({ mask }) => mask.map(Number)));
  const weight = (isKept: boolean): number => 0.5 / (isKept ? kept : 1 - kept);
  return labelled.map(({ items, mask }) => ({
    items,
    loss: (scores) => negated(logChanceOfMask(scores, mask, weight)),
  }));
}

/** A supporting passage without the answer is a step towards it, and its most relevant sentence counts too. */
function wanted(sentences: Sentence[], { answers, passages, supporting }: Lesson): boolean[] {
  const holds = ({ text }: Sentence): boolean => !isYesOrNo(answers) && containsGold(text, answers);
  return sentences.map((sentence) => {
    const own = sentences.filter(({ passage }) => passage === sentence.passage);
    if (!supporting.has(passages[sentence.passage]?.chunkId ?? -1)) return supporting.size === 0 && holds(sentence);
    return own.some(holds) ? holds(sentence) : own.every(({ relevance }) => relevance <= sentence.relevance);
  });
}

export async function learnAnswerSentences(lessons: Lesson[], tutor: Tutor): Promise<Head> {
  const labelled = await inTurn(lessons, async (lesson) => {
    const sentences = await sentencesOfLesson(lesson, tutor);
    return { items: sentenceFeatures(lesson.question, sentences), mask: wanted(sentences, lesson) };
  });
  return fitHead(balanced(labelled.filter(({ mask }) => mask.includes(true))), { steps: 150, rate: 0.1, ridge: 0.02 });
}

/** Each question's best mask so far. An entry is learned from once, and again only after it is replaced. */
export class MaskMemory {
  readonly #best = new Map<Features[], { mask: boolean[]; reward: number; isNew: boolean }>();

  offer(items: Features[], mask: boolean[], reward: number): void {
    const held = this.#best.get(items);
    const isBetter = reward > 0 && reward >= (held?.reward ?? 0) && String(mask) !== String(held?.mask);
    if (isBetter) this.#best.set(items, { mask, reward, isNew: true });
  }

  take(): { items: Features[]; mask: boolean[] }[] {
    const fresh = [...this.#best].filter(([, { isNew }]) => isNew);
    for (const [, entry] of fresh) entry.isNew = false;
    return fresh.map(([items, { mask }]) => ({ items, mask }));
  }
}

async function pruningEpisode(lesson: Lesson, tutor: Tutor, memory: MaskMemory): Promise<Episode<boolean[]>> {
  const { question, answers, passages } = lesson;
  const sentences = await sentencesOfLesson(lesson, tutor);
  const items = sentenceFeatures(question, sentences);
  const lengthOf = (some: Sentence[]): number => some.reduce((sum, { text }) => sum + text.length, 0);
  const reward = async (mask: boolean[]): Promise<number> => {
    const kept = sentences.filter((_, at) => mask[at]);
    const reply = await replyFrom(tutor, question, showing(passages, kept));
    const value = pruneReward(isRight(reply, answers), lengthOf(kept) / lengthOf(sentences));
    memory.offer(items, mask, value);
    return value;
  };
  return {
    items,
    sample: (scores, random) => scores.map((score) => random() < sigmoid(score)),
    logChance: meanLogChance,
    bonus: (scores) => scaled(maskEntropy(scores), ENTROPY_WEIGHT),
    rewards: (masks) => inTurn(masks, (mask) => reward(mask).catch(() => undefined)),
  };
}

export async function rewardPruning(
  start: Head,
  lessons: Lesson[],
  tutor: Tutor,
  { epochs = 1, rate = 0.003 } = {},
): Promise<{ head: Head; questions: number }> {
  const memory = new MaskMemory();
  const episodes: Episode<boolean[]>[] = [];
  for (const lesson of lessons) {
    const isRightFrom = async (passages: Lesson['passages']): Promise<boolean> =>
      isRight(await replyFrom(tutor, lesson.question, passages), lesson.answers);
    if ((await isRightFrom([])) || !(await isRightFrom(lesson.passages))) continue;
    episodes.push(await pruningEpisode(lesson, tutor, memory));
  }
  const questions = episodes.length;
  if (questions < FEWEST_FOR_REWARD) return { head: start, questions };
  for (const { items, rewards } of episodes) await rewards([likeliestMask(scoresOf(start, items))]);
  const head = await reinforce(start, episodes, {
    groupSize: 8,
    batchSize: 16,
    updates: 4,
    epochs,
    rate,
    random: tutor.random,
    afterEpoch(trainer) {
      const remembered = memory.take();
      if (remembered.length > 0) trainer.step(balanced(remembered), rate);
    },
  });
  return { head, questions };
}
