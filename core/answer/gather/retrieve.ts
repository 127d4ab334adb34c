import type { Search } from '../../search/search.ts';
import type { Run } from '../run.ts';
import type { AnswerRequest, Evidence } from '../types.ts';
import { type Reading, readingsOf } from '../understand/follow-up.ts';
import type { ChosenFigure } from './figures/evidence.ts';

const MAX_QUERY_LENGTH = 1000;

/** The passages found for one reading of the question, best first. */
export interface Candidates extends Reading {
  passages: Evidence[];
  /** They are the opening of a document to be summarised, not matches. */
  isOpening?: boolean;
  /** The stages have chosen these, so all are read. */
  isChosen?: boolean;
  figures?: ChosenFigure[];
}

export async function retrieve(
  search: Search,
  { question, history = [], scope }: Pick<AnswerRequest, 'question' | 'history' | 'scope'>,
  run: Run,
): Promise<Candidates[]> {
  if (question.length > MAX_QUERY_LENGTH) {
    run.note(`The question is long, so the search used only its first and last ${MAX_QUERY_LENGTH / 2} characters.`);
  }
  const earlier = history.map((exchange) => ({ ...exchange, question: toQuery(exchange.question) }));
  const found: Candidates[] = [];
  for (const reading of readingsOf(toQuery(question), earlier)) {
    const { hits, notes } = await search.retrieve(reading.question, { signal: run.signal, scope });
    run.note(...notes);
    found.push({ ...reading, passages: hits });
  }
  return found;
}

/** What is asked about a pasted text stands before it or after it. */
export function toQuery(question: string): string {
  if (question.length <= MAX_QUERY_LENGTH) return question;
  return `${question.slice(0, MAX_QUERY_LENGTH / 2)} ${question.slice(-MAX_QUERY_LENGTH / 2)}`.toWellFormed();
}
