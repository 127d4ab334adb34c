// Whether a question is put to the documents at all.
import { countPassages } from '../../search/passages.ts';

import type { Search } from '../../search/search.ts';
import type { Database } from '../../store/database.ts';
import { isForeign } from '../../text/language.ts';
import { toQuery } from '../gather/retrieve.ts';
import { beforeSearching, mustSearch, wantsSearch } from '../gather/search-policy.ts';
import type { StageRunner } from '../stages/runner.ts';
import type { AnswerRequest } from '../types.ts';
import { readingsOf } from './follow-up.ts';

export const NEEDS_SOURCE = 'I would need a source for that.';

export function decideToSearch(
  db: Database,
  search: Search,
  { question, history = [], sources, scope, insist }: AnswerRequest,
  stages: StageRunner,
): 'search' | 'alone' | 'needs-source' {
  if (sources === 'documents' || insist) return 'search';
  if (sources === 'none') return 'alone';
  const began = performance.now();
  const query = toQuery(question);
  const isEmpty = countPassages(db, 1) === 0;
  const isWanted = (reading: string): boolean =>
    wantsSearch(stages.context.heads.search, beforeSearching(reading, search.glimpse(reading, scope)));
  let reason: string | undefined;
  if (mustSearch(query) || scope) reason = 'The question is about your documents.';
  else if (isForeign(query))
    reason = isEmpty ? undefined : 'It was trained on English, so other languages are always searched for.';
  else if (readingsOf(query, history).some((reading) => isWanted(reading.question)))
    reason = 'A search seemed worth its time.';
  stages.report({
    stage: 'decide',
    ms: performance.now() - began,
    remark: reason ?? 'Your documents seemed to have nothing on it.',
  });
  if (!reason) return 'alone';
  return isEmpty ? 'needs-source' : 'search';
}
