import type { Job } from '../job.ts';
import { countRows } from './count-rows.ts';
import { decideToSearch, NEEDS_SOURCE } from './decide.ts';

/** What the answer takes. Where that is nothing more, it has been given. */
export function understand({ db, search, request, stages, run }: Job): 'passages' | 'model' | 'nothing' {
  const decision = decideToSearch(db, search, request, stages);
  if (decision === 'search') return countRows(db, request, run) ? 'nothing' : 'passages';
  if (decision === 'needs-source') run.set({ text: NEEDS_SOURCE, abstained: true });
  else if (request.sources === 'automatic') run.set({ isUnsearched: true });
  return decision === 'alone' ? 'model' : 'nothing';
}
