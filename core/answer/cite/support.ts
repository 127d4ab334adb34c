// Finds the sentences of a passage that support a claim.

import { splitSentences } from '../../text/sentences.ts';
import { addedTerms, coverage, terms, words } from '../../text/words.ts';
import type { Citation } from '../answer.ts';
import type { Evidence } from '../types.ts';
import { numbersIn } from './numbers.ts';

export interface Sentence {
  text: string;
  start: number;
  end: number;
}

/** A quotation from a passage, as a citation that has no number yet. */
export type Quotation = Omit<Citation, 'number'>;

export interface Support {
  quotation: Quotation;
  /** The share that the quotation holds of the claim, or of what the claim adds to the question, from 0 to 1. */
  share: number;
  isVerbatim: boolean;
  /** For comparing the support of one claim by several passages. */
  score: number;
}

const MAX_SENTENCES = 3;
const QUESTION_WEIGHT = 0.4;
const VERBATIM_BONUS = 0.5;
/** The sentence with an answer's number is its source, even if another shares more of its words. */
const NUMBER_WEIGHT = 1;
/** What each further sentence has to add to be quoted too. */
const SENTENCE_COST = 0.22;

export function sentencesOf(text: string): Sentence[] {
  return splitSentences(text).map(({ start, end }) => ({ start, end, text: text.slice(start, end) }));
}

export function quotationOf(passage: Evidence, from = 0, to = passage.text.length): Quotation {
  const { documentId, file, name, page, start, text } = passage;
  return { documentId, file, name, page, start: start + from, end: start + to, quote: text.slice(from, to) };
}

/** The question tells apart sentences that hold a short answer equally, and decides alone for "yes" or "no". */
export function findSupport(passage: Evidence, claim: string, question: string): Support {
  const [claimed, asked, added] = [terms(claim), terms(question), addedTerms(claim, question)];
  const phrase = claimed.size > 0 ? ` ${words(claim).join(' ')} ` : undefined;
  const numbers = numbersIn(claim).difference(numbersIn(question));
  const sentences = sentencesOf(passage.text);
  const isShown = (from: number, to: number): boolean =>
    passage.shown?.some(({ start, end }) => start < to && from < end) ?? true;
  let best: Support = { quotation: quotationOf(passage), share: 0, isVerbatim: false, score: -Infinity };
  for (const [index, { start }] of sentences.entries()) {
    for (const [extra, { end }] of sentences.slice(index, index + MAX_SENTENCES).entries()) {
      if (!isShown(start, end)) continue;
      const quotation = quotationOf(passage, start, end);
      const found = terms(quotation.quote);
      const isVerbatim = phrase !== undefined && ` ${words(quotation.quote).join(' ')} `.includes(phrase);
      // A whole sentence repeats the question, and the few words that it adds are the answer.
      const [ofAll, ofAdded] = [coverage(claimed, found), coverage(added.size > 0 ? added : claimed, found)];
      const score =
        (ofAll + ofAdded) / 2 +
        (isVerbatim ? VERBATIM_BONUS : 0) +
        NUMBER_WEIGHT * coverage(numbers, numbersIn(quotation.quote)) +
        QUESTION_WEIGHT * coverage(asked, found) -
        SENTENCE_COST * extra;
      if (score > best.score) best = { quotation, share: Math.max(ofAll, ofAdded), isVerbatim, score };
    }
  }
  return best;
}
