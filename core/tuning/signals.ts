// What the chats say about search: thumbs, opened citations and corrected answers.

import type { Citation, Feedback, Remark } from '../answer/answer.ts';
import { chunkQuoted } from '../search/passages.ts';
import type { Database } from '../store/database.ts';
import { fold } from '../text/fold.ts';
import { splitSentences } from '../text/sentences.ts';
import { MOST_QUESTIONS } from './types.ts';

/** All that is known of one question. Passages are chunk ids. */
export interface Signal {
  question: string;
  helpful: number[];
  unhelpful: number[];
  answer?: string;
  /** Where it comes from. Whatever is learned from it goes when that does. */
  turnIds: number[];
  writtenId?: number;
}

const LONGEST_ANSWER = 200;

export const questionKey = (question: string): string =>
  fold(question)
    .match(/[\p{L}\p{M}\p{N}]+/gu)
    ?.join(' ') ?? '';

function toSignal(db: Database, { turnId, question, citations, rating, correction, opened }: Remark): Signal {
  const chunksOf = (some: Citation[]): number[] => some.flatMap((citation) => chunkQuoted(db, citation) ?? []);
  // A wrong answer's citation is opened to check it. A corrected one may have come from the right passage.
  const isWrong = rating === 'down' || correction !== null;
  const trusted = isWrong ? [] : citations.filter(({ number }) => rating === 'up' || opened.includes(number));
  return {
    question,
    helpful: chunksOf(trusted),
    unhelpful: rating === 'down' && correction === null ? chunksOf(citations) : [],
    answer: correction?.slice(0, Math.min(LONGEST_ANSWER, splitSentences(correction)[0]?.end ?? 0)).toWellFormed(),
    turnIds: [turnId],
  };
}

/** One signal for each question. A passage that was both praised and blamed for it counts as neither. */
export function readFeedback(db: Database, feedback: Feedback): { signals: Signal[]; contradictions: number } {
  const all = feedback.latest(MOST_QUESTIONS).map((remark) => toSignal(db, remark));
  let contradictions = 0;
  const signals = [...Map.groupBy(all, ({ question }) => questionKey(question)).values()].map((same): Signal => {
    const praised = new Set(same.flatMap(({ helpful }) => helpful));
    const blamed = new Set(same.flatMap(({ unhelpful }) => unhelpful));
    if (!praised.isDisjointFrom(blamed)) contradictions++;
    return {
      question: (same[0] as Signal).question,
      helpful: [...praised.difference(blamed)],
      unhelpful: [...blamed.difference(praised)],
      answer: same.find(({ answer }) => answer)?.answer,
      turnIds: same.flatMap(({ turnIds }) => turnIds),
    };
  });
  const telling = signals.filter(({ helpful, unhelpful, answer }) => helpful.length + unhelpful.length > 0 || answer);
  return { signals: telling, contradictions };
}
