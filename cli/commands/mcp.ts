import { once } from 'node:events';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { createMcpServer } from '../../core/http-api/mcp.ts';
import { notice } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

/** Runs until the client closes standard input. */
export function mcp(): Promise<void> {
  return withWorkspace(async (context) => {
    const { signal } = context;
    const server = serveStdio(() => createMcpServer(context), { onerror: ({ message }) => notice(message) });
    if (!signal.aborted) await Promise.race([once(process.stdin, 'end'), once(signal, 'abort')]);
    await server.close();
    // A signal is how a server ends.
    process.exitCode = 0;
  });
}
