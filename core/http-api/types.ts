import type { Failure } from '../base/errors.ts';

export interface ApiStatus {
  enabled: boolean;
  port: number;
  /** Absent until the API is first switched on. */
  key?: string;
  /** The base address for clients, while it listens. */
  url?: string;
  /** Why it does not listen, although it is switched on. */
  problem?: Failure;
  /** Running or waiting. */
  requests: number;
}

export type ServingEvent = { type: 'api'; status: ApiStatus };
