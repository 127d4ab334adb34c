import type { LoadedModel } from '../../engine/types.ts';
import type { Evidence } from '../types.ts';

/** `margin` is how many logits a passage may lie below the best. Small models are easily misled by a stray one. */
const LIMITS: Record<LoadedModel['kind'] | 'quotes', { count: number; margin: number }> = {
  chat: { count: 5, margin: 8 },
  'text-to-text': { count: 2, margin: 2 },
  completion: { count: 2, margin: 2 },
  quotes: { count: 3, margin: 4 },
};

/** The ranked passages that are worth the reader's time. */
export function select(passages: Evidence[], reader: keyof typeof LIMITS): Evidence[] {
  const { count, margin } = LIMITS[reader];
  const best = passages[0]?.relevance ?? 0;
  return passages.filter(({ relevance = best }) => relevance >= best - margin).slice(0, count);
}
