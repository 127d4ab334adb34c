import { matchesInMeaning } from '../../search/fusion.ts';
import { coverage, terms } from '../../text/words.ts';
import type { Run } from '../run.ts';
import type { Candidates } from './retrieve.ts';
import { withHeader } from './tables.ts';

export const NOT_FOUND = 'I could not find this in your documents.';

export function decline(run: Run, canInsist: boolean): void {
  run.set({ text: NOT_FOUND, abstained: true, canInsist, citations: [], draftedRanges: [], figures: undefined });
}

const MIN_RELEVANCE = -6;
const MIN_COVERAGE = 0.5;

/**
 * Declines only when the reranker and plain word overlap agree that nothing fits. The reranker alone is not
 * trusted, because it scores tables, keywords and other languages low.
 */
export function shouldAbstain({ question, passages }: Candidates): boolean {
  const wanted = terms(question);
  return !passages.some((passage) => {
    if (matchesInMeaning(passage)) return true;
    const { relevance, name } = passage;
    const covered = coverage(wanted, terms(`${name} ${withHeader(passage)}`));
    return relevance === undefined ? covered > 0 : relevance >= MIN_RELEVANCE || covered >= MIN_COVERAGE;
  });
}
