import type { Failure } from '../errors.ts';

/** What a running call may use: a signal that fires when the caller gives up, and a way to report to it. */
export interface Call<Event = never> {
  signal: AbortSignal;
  emit: (event: Event) => void;
}

export type Methods = Record<string, (input: never, call: Call<unknown>) => unknown>;

export type ToWorker = { id: number; method: string; input: unknown } | { id: number; cancel: true };

export type FromWorker = { id: number } & ({ event: unknown } | { result: unknown } | { failure: Failure });
