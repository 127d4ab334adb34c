import type { Workspace } from '../../app/workspace.ts';
import type { Handlers } from '../../handlers.ts';
import { SERVER } from '../choice/writer.ts';

export function serverHandlers(workspace: Workspace): Handlers<'server'> {
  return {
    'server.get': () => workspace.server.get(),
    'server.set': (wanted) => workspace.server.set(wanted),
    'server.remove': () => forgetServer(workspace),
  };
}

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
