import { setTimeout as sleep } from 'node:timers/promises';
import { CarrelError } from '../../base/errors.ts';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 60_000;

/** A failure that another attempt may not meet. */
export class TransientError extends CarrelError {
  /** How long the server asked us to wait. */
  readonly retryAfterMs: number;

  constructor(message: string, { cause, retryAfterMs = 0 }: { cause?: unknown; retryAfterMs?: number } = {}) {
    super('download-failed', message, { cause });
    this.retryAfterMs = retryAfterMs;
  }
}

interface RetryOptions {
  attempts: number;
  signal: AbortSignal;
  /** How far the work has come. An attempt that gets further than any before it starts the count anew. */
  reached?: () => number;
}

export async function withRetries<Result>(
  attempt: () => Promise<Result>,
  { attempts, signal, reached = () => 0 }: RetryOptions,
): Promise<Result> {
  let furthest = reached();
  for (let failures = 0; ; ) {
    try {
      return await attempt();
    } catch (error) {
      signal.throwIfAborted();
      failures = reached() > furthest ? 1 : failures + 1;
      furthest = Math.max(furthest, reached());
      if (!(error instanceof TransientError) || failures >= attempts || error.retryAfterMs > MAX_DELAY_MS) throw error;
      await sleep(Math.max(error.retryAfterMs, FIRST_DELAY_MS * 2 ** (failures - 1)), undefined, { signal });
    }
  }
}
