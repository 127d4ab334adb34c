import type { ContextUse, Turn } from '../../core/app/api.ts';

/** As of the last answer that a model wrote. */
export function latestContext(turns: Turn[]): ContextUse | undefined {
  return turns.findLast(({ answer }) => answer.context)?.answer.context;
}

/** The index of the oldest turn that the model still saw, or -1 if none was cut. A turn without an answer is never sent. */
export function firstSeenIndex(turns: Turn[]): number {
  let left = latestContext(turns)?.turnsLeftOut ?? 0;
  if (left === 0) return -1;
  return turns.findIndex(({ status, answer }) => status !== 'failed' && answer.text !== '' && --left === 0) + 1;
}
