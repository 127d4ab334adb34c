import { SERVER } from '../engine/writer.ts';
import type { Handlers } from '../handlers.ts';
import type { Workspace } from '../workspace.ts';

export function serverHandlers({ server, settings }: Workspace): Handlers<'server'> {
  return {
    'server.get': () => server.get(),
    'server.set': (wanted) => server.set(wanted),
    'server.remove'() {
      server.remove();
      if (settings.get().target === SERVER) settings.set({ target: 'starter' });
      return null;
    },
  };
}
