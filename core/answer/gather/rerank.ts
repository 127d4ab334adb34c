import type { Search } from '../../search/search.ts';
import { coverage, terms } from '../../text/words.ts';
import type { Run } from '../run.ts';
import type { StageContext } from '../stages/stage.ts';
import type { Evidence } from '../types.ts';
import type { Candidates } from './retrieve.ts';

type Relevance = StageContext['relevanceOf'];

/** Logits by which a less likely reading must beat a likelier one. */
const READING_MARGIN = 1;

/** Orders each reading's passages by the cross-encoder, and keeps the reading that the documents answer best. */
export async function rerank(
  search: Search,
  question: string,
  found: Candidates[],
  run: Run,
  relevanceOf?: Relevance,
): Promise<Candidates> {
  let best: Candidates | undefined;
  for (const candidates of found) {
    const { hits, notes } = await search.rerank(candidates.question, admissible(candidates, question), {
      signal: run.signal,
      score: relevanceOf && ((texts) => relevanceOf(texts, candidates.question)),
    });
    run.note(...notes);
    const ranked = { ...candidates, passages: hits };
    if (!best || beats(ranked, best)) best = ranked;
  }
  return best ?? { question, passages: [] };
}

/** The old topic's words alone score well on the old topic's passages, whatever is asked now. */
function admissible({ passages, doubtful }: Candidates, question: string): Evidence[] {
  return doubtful ? passages.filter(({ text }) => coverage(terms(question), terms(text)) > 0.5) : passages;
}

function beats(challenger: Candidates, holder: Candidates): boolean {
  const best = ({ passages }: Candidates): number =>
    Math.max(...passages.map(({ relevance = -Infinity }) => relevance));
  return best(challenger) > best(holder) + (challenger.doubtful ? 0 : READING_MARGIN);
}
