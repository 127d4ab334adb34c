import { z } from 'zod';
import type { ApiStatus } from '../../http-api/types.ts';
import { nothing } from './fields.ts';

export const servingRequests = {
  'api.status': nothing,
  /** A port that cannot be opened is kept, and shows as the status's `problem`. */
  'api.set': z.strictObject({ enabled: z.boolean().optional(), port: z.int().min(1).max(65535).optional() }),
  'api.renewKey': nothing,
};

export interface ServingReplies {
  'api.status': ApiStatus;
  'api.set': ApiStatus;
  'api.renewKey': ApiStatus;
}

export type ServingEvent = { type: 'api'; status: ApiStatus };
