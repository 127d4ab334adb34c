import { z } from 'zod';
import type { NetworkState } from '../../network/types.ts';
import { nothing } from './fields.ts';

export const networkRequests = {
  'network.get': nothing,
  'network.setOffline': z.strictObject({ offline: z.boolean() }),
  'network.clear': nothing,
};

export interface NetworkReplies {
  'network.get': NetworkState;
  'network.setOffline': NetworkState;
  'network.clear': NetworkState;
}

/** The switch or the list changed. */
export type NetworkEvent = { type: 'network' };
