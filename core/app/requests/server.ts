import { z } from 'zod';
import type { ServerInfo } from '../../models/own-server/types.ts';
import { nothing, text } from './fields.ts';

export const remoteRequests = {
  'server.get': nothing,
  /** Asks the server for its models, and saves it only if that works. An absent `key` keeps this origin's key. */
  'server.set': z.strictObject({
    address: text,
    key: z.string().optional(),
    model: text.optional(),
    vision: z.boolean().optional(),
  }),
  'server.remove': nothing,
};

export interface RemoteReplies {
  'server.get': ServerInfo | null;
  'server.set': ServerInfo;
  'server.remove': null;
}
