import { forgetServer } from '../../core/app/requests/server.ts';
import type { ServerInfo } from '../../core/models/own-server/types.ts';
import type { JsonFlag } from '../flags.ts';
import { print, printJson } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

export function show(flags: JsonFlag): Promise<void> {
  return withWorkspace(async ({ server }) => report(server.get(), flags));
}

export function set(address: string, flags: JsonFlag & { model?: string; vision?: boolean }): Promise<void> {
  const wanted = { address, model: flags.model, vision: flags.vision, key: process.env.CARREL_SERVER_KEY };
  return withWorkspace(async ({ server }) => report(await server.set(wanted), flags));
}

export function remove(flags: JsonFlag): Promise<void> {
  return withWorkspace(async (workspace) => report(await forgetServer(workspace), flags));
}

function report(server: ServerInfo | null, { json }: JsonFlag): void {
  if (json) printJson({ server });
  else if (!server) print('No server is saved.');
  else {
    const sent = server.vision ? 'questions, passages and figures' : 'questions and passages';
    print(`${server.model} at ${server.address}\nWhile it is the model, ${sent} go to that address.`);
  }
}
