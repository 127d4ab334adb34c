// What the chats say about search: thumbs, opened citations and corrected answers.
import type { Answer, Citation, Rating } from '../chats/types.ts';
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

interface Remark {
  id: number;
  question: string;
  details: string;
  rating: Rating | null;
  correction: string | null;
  opened: string;
}

const LONGEST_QUESTION = 1000;
const LONGEST_ANSWER = 200;

const WITH_FEEDBACK = `FROM turns WHERE status IN ('done', 'stopped') AND length(question) <= ${LONGEST_QUESTION}
  AND (rating IS NOT NULL OR correction IS NOT NULL OR id IN (SELECT turn_id FROM opened_citations))`;

export function countFeedback(db: Database): number {
  return db.prepare(`SELECT count(DISTINCT question) ${WITH_FEEDBACK}`).pluck().get() as number;
}

export const questionKey = (question: string): string =>
  fold(question)
    .match(/[\p{L}\p{M}\p{N}]+/gu)
    ?.join(' ') ?? '';

/** By its words, since the document may have changed since. */
function chunksOf(db: Database, citations: Citation[]): number[] {
  const find = db
    .prepare<[object], number>(
      `SELECT id FROM chunks WHERE document_id = :documentId AND instr(text, :quote)
       ORDER BY abs(page - :page), abs(start - :start) LIMIT 1`,
    )
    .pluck();
  return citations.flatMap(({ documentId, quote, page, start }) =>
    quote ? (find.get({ documentId, quote, page, start }) ?? []) : [],
  );
}

function toSignal(db: Database, { id, question, details, rating, correction, opened }: Remark): Signal {
  const { citations = [], searchedFor }: Partial<Answer> = JSON.parse(details);
  const numbers: number[] = JSON.parse(opened);
  // A wrong answer's citation is opened to check it. A corrected one may have come from the right passage.
  const isWrong = rating === 'down' || correction !== null;
  const trusted = isWrong ? [] : citations.filter(({ number }) => rating === 'up' || numbers.includes(number));
  return {
    question: searchedFor ?? question,
    helpful: chunksOf(db, trusted),
    unhelpful: rating === 'down' && correction === null ? chunksOf(db, citations) : [],
    answer: correction?.slice(0, Math.min(LONGEST_ANSWER, splitSentences(correction)[0]?.end ?? 0)).toWellFormed(),
    turnIds: [id],
  };
}

/** One signal for each question. A passage that was both praised and blamed for it counts as neither. */
export function readFeedback(db: Database): { signals: Signal[]; contradictions: number } {
  const remarks = db
    .prepare<[], Remark>(
      `SELECT id, question, details, rating, correction,
         (SELECT json_group_array(number) FROM opened_citations WHERE turn_id = id) AS opened
       ${WITH_FEEDBACK} ORDER BY id DESC LIMIT ${MOST_QUESTIONS}`,
    )
    .all();
  const all = remarks.map((remark) => toSignal(db, remark));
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
