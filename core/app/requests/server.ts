import { z } from 'zod';
import { SERVER } from '../../models/choice/writer.ts';
import type { Workspace } from '../workspace.ts';
import { nothing, text } from './fields.ts';
import { request } from './request.ts';

export async function forgetServer({
  server,
  settings,
  firstRun,
}: Pick<Workspace, 'server' | 'settings' | 'firstRun'>): Promise<null> {
  server.remove();
  if (settings.get().target === SERVER) settings.forget('target');
  await firstRun.adopt();
  return null;
}

export const serverRequests = {
  'server.get': request(nothing, ({ server }) => server.get()),
  /** Asks the server for its models, and saves it only if that works. An absent `key` keeps this origin's key. */
  'server.set': request(
    z.strictObject({
      address: text,
      key: z.string().optional(),
      model: text.optional(),
      vision: z.boolean().optional(),
    }),
    ({ server }, wanted) => server.set(wanted),
  ),
  'server.remove': request(nothing, forgetServer),
};
