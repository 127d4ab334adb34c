// RES-RAG's training: first to pick the supporting passages, then for the answers that its picks lead to.

import { passageItems, withinCap } from '../../../core/answer/gather/pick-passages.ts';
import type { Evidence } from '../../../core/answer/types.ts';
import { inTurn } from '../../../core/base/turns.ts';
import { logChanceOfList, negated, sampleList } from '../../../core/learning/choices.ts';
import { wordF1 } from '../../../core/learning/grading.ts';
import { addScaled, fitHead, type Head, type Sloped, zero } from '../../../core/learning/head.ts';
import { mean } from '../../../core/learning/maths.ts';
import { type Lesson, replyFrom, type Tutor } from './lesson.ts';
import { type Episode, reinforce } from './policy-gradient.ts';

/** For each document, indices of passages. */
type Lists = number[][];

export const sizeCost = (picked: number, offered: number): number => (picked <= Math.sqrt(offered) ? 0 : 0.5);

/** `f1` is absent for an empty answer. */
export function pickReward(offered: Lists, picked: Lists, labels: Lists, f1: number | undefined): number {
  const agreement = picked.map((list, at) => {
    const wanted = labels[at] ?? [];
    const total = list.length + wanted.length;
    return total === 0 ? 1 : (2 * list.filter((index) => wanted.includes(index)).length) / total;
  });
  const cost = 2 * mean(picked.map((list, at) => sizeCost(list.length, offered[at]?.length ?? 0)));
  return (f1 === undefined ? -1 : 2 * f1) + mean(agreement) - cost;
}

function byDocument({ passages, supporting }: Lesson): { offered: Lists; labels: Lists } {
  const offered = [...Map.groupBy(passages.keys(), (index) => passages[index]?.documentId).values()];
  return {
    offered,
    labels: offered.map((list) => list.filter((index) => supporting.has(passages[index]?.chunkId ?? -1))),
  };
}

function logChanceOfLists(scores: number[], lists: Lists, offered: Lists): Sloped {
  const total = zero(scores.length);
  for (const [at, list] of lists.entries()) addScaled(total, logChanceOfList(scores, list, offered[at]), 1);
  return total;
}

export function warmUpPicking(lessons: Lesson[]): Head {
  return fitHead(
    lessons.map((lesson) => {
      const { offered, labels } = byDocument(lesson);
      const loss = (scores: number[]): Sloped => negated(logChanceOfLists(scores, labels, offered));
      return { items: passageItems(lesson.question, lesson.passages), loss };
    }),
    { steps: 150, rate: 0.1 },
  );
}

export function pickingEpisode(lesson: Lesson, tutor: Tutor): Episode<Lists> {
  const { question, answers, passages } = lesson;
  const { offered, labels } = byDocument(lesson);
  const reward = async (lists: Lists): Promise<number> => {
    const reply = await replyFrom(tutor, question, withinCap(lists.flat().map((index) => passages[index] as Evidence)));
    return pickReward(offered, lists, labels, reply.trim() ? wordF1(reply, answers) : undefined);
  };
  return {
    items: passageItems(question, passages),
    sample: (scores, random) => offered.map((among) => sampleList(scores, random, among)),
    logChance: (scores, lists) => logChanceOfLists(scores, lists, offered),
    rewards: (actions) => inTurn(actions, (lists) => reward(lists).catch(() => undefined)),
  };
}

export function rewardPicking(
  start: Head,
  lessons: Lesson[],
  tutor: Tutor,
  { epochs = 1, rate = 0.005 } = {},
): Promise<Head> {
  const episodes = lessons.map((lesson) => pickingEpisode(lesson, tutor));
  return reinforce(start, episodes, {
    groupSize: 4,
    batchSize: 4,
    updates: 1,
    divergence: 0.05,
    epochs,
    rate,
    random: tutor.random,
  });
}
