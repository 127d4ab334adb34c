import { SERVER } from '../engine/writer.ts';
import type { Handlers } from '../handlers.ts';
import type { Workspace } from '../workspace.ts';

export function serverHandlers(workspace: Workspace): Handlers<'server'> {
  return {
    'server.get': () => workspace.server.get(),
    'server.set': (wanted) => workspace.server.set(wanted),
    'server.remove': () => forgetServer(workspace),
  };
}

export function forgetServer({ server, settings }: Pick<Workspace, 'server' | 'settings'>): null {
  server.remove();
  if (settings.get().target === SERVER) settings.set({ target: 'starter' });
  return null;
}
