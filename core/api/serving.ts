import type { ApiStatus } from '../serving/types.ts';
import { nothing } from './fields.ts';

export const servingRequests = { 'api.status': nothing };

export interface ServingReplies {
  'api.status': ApiStatus;
}

export type ServingEvent = { type: 'api'; status: ApiStatus };
