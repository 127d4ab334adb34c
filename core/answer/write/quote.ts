import type { Answer } from '../answer.ts';
import { findSupport } from '../cite/support.ts';
import type { Evidence } from '../types.ts';
import { freeNumbers } from './markers.ts';

/** The answer when no model can run: each passage's sentences that are closest to the question. */
export function quotePassages(passages: Evidence[], question: string): Pick<Answer, 'text' | 'citations'> {
  const quotations = passages.map((passage) => findSupport(passage, question, question).quotation);
  // Neighbouring passages may overlap.
  const distinct = quotations.filter(({ quote }, index) => quotations.findIndex((q) => q.quote === quote) === index);
  const numbers = freeNumbers(distinct.map(({ quote }) => quote));
  const citations = distinct.map((quotation) => ({ ...quotation, number: numbers.next().value }));
  const text = citations.map(({ quote, number }) => `“${quote.replace(/\s+/g, ' ')}” [${number}]`).join('\n\n');
  return { text, citations };
}
