import { once } from 'node:events';
import { openCarrel } from '../../core/app/carrel.ts';
import { interruptSignal } from '../interrupt.ts';
import { startServer } from '../server/server.ts';
import { printJson } from '../terminal.ts';
import { passphrase } from '../with-core.ts';

export async function serve({ port, api }: { port?: number; api?: boolean }): Promise<void> {
  const signal = interruptSignal();
  const core = await openCarrel({ passphrase });
  try {
    const server = await startServer({ core, port, api: api ? core.localApi : undefined });
    printJson({ url: server.url, token: server.token, apiUrl: server.apiUrl });
    if (!signal.aborted) await once(signal, 'abort');
    await server.close();
    // A signal is how a server ends.
    process.exitCode = 0;
  } finally {
    await core.close();
  }
}
