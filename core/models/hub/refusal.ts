import { toFailure } from '../../base/errors.ts';

/** The hub was reached and will not give this model, though it may give another. */
export function isRefusal(error: unknown): boolean {
  return ['download-denied', 'model-unknown'].includes(toFailure(error).code);
}
