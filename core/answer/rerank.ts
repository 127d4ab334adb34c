import type { Search } from '../search/search.ts';
import type { Candidates } from './retrieve.ts';
import type { Run } from './run.ts';
import { coverage, terms } from './words.ts';

/** Logits by which a less likely reading must beat a likelier one. */
const READING_MARGIN = 1;

/** Orders each reading's passages by the cross-encoder, and keeps the reading that the documents answer best. */
export async function rerank(search: Search, question: string, found: Candidates[], run: Run): Promise<Candidates> {
  let best: Candidates | undefined;
  for (const candidates of found) {
    const { hits, notes } = await search.rerank(candidates.question, candidates.passages, { signal: run.signal });
    run.note(...notes);
    const ranked = { ...candidates, passages: hits };
    if (!best || beats(ranked, best, question)) best = ranked;
  }
  return best ?? { question, passages: [] };
}

function beats(challenger: Candidates, holder: Candidates, question: string): boolean {
  const [top] = challenger.passages;
  if (top?.relevance === undefined) return false;
  // The old topic's words alone score well on the old topic's passages, whatever is asked now.
  if (challenger.doubtful && coverage(terms(question), terms(top.text)) <= 0.5) return false;
  const margin = challenger.doubtful ? 0 : READING_MARGIN;
  return top.relevance > (holder.passages[0]?.relevance ?? -Infinity) + margin;
}
