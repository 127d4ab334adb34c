// An OpenAI-compatible server on loopback, for tests.
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface StandInServer extends AsyncDisposable {
  url: string;
  requests: { url?: string; headers: IncomingHttpHeaders; body: string }[];
  /** Answers each request for a completion. */
  reply(response: ServerResponse): void;
}

export const toEvent = (chunk: object): string => `data: ${JSON.stringify(chunk)}\n\n`;
export const toDelta = (delta: object): string => toEvent({ choices: [{ delta }] });
export const LAST_EVENTS = `${toEvent({ choices: [{ delta: {}, finish_reason: 'stop' }] })}data: [DONE]\n\n`;

export async function startServer(content = 'Hello.'): Promise<StandInServer> {
  const server = createServer(async (request, response) => {
    const { url, headers } = request;
    standIn.requests.push({ url, headers, body: await text(request) });
    if (url === '/v1/models') response.end(JSON.stringify({ data: [{ id: 'large', max_model_len: 8192 }] }));
    else if (url?.endsWith('/completions')) standIn.reply(response);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const standIn: StandInServer = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    reply: (response) => void response.end(toDelta({ content }) + LAST_EVENTS),
    async [Symbol.asyncDispose]() {
      server.close();
      server.closeAllConnections();
    },
  };
  return standIn;
}
