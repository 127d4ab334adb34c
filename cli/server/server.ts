import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import type { Connection, RefusedCode } from '../../core/app/api.ts';
import { Exchange } from '../../core/http-api/exchange.ts';
import type { LocalApi } from '../../core/http-api/local-api.ts';
import { isOwnOrigin, listen, stopListening, targetOf } from '../../core/http-api/loopback.ts';
import { Refusal } from '../../core/http-api/refusal.ts';
import { Access } from './access.ts';
import { readAsset, rendererFolder, textPage } from './assets.ts';
import { serveSocket } from './socket.ts';

const refusedCode: RefusedCode = 4401;

export interface ServerOptions {
  core: Connection;
  /** A free port is chosen when this is absent or 0. */
  port?: number;
  /** The built interface. */
  folder?: string;
  /** Bounds one request, and so one uploaded file. */
  maxRequestBytes?: number;
  /** Adds `/v1`. It gives nothing while the library is locked. */
  api?: () => Pick<LocalApi, 'handle'> | undefined;
}

export interface RunningServer {
  /** Opens the interface as it is: the token is in its fragment. */
  url: string;
  token: string;
  /** The base address for OpenAI's clients, where the API is served. */
  apiUrl?: string;
  /** An address that admits one browser tab, for command lines, which other users of the computer can read. */
  singleUseUrl(): string;
  /** Leaves the core open. */
  close(): Promise<void>;
}

/** Serves the interface and the core's socket on loopback. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { core, api, port = 0, folder = rendererFolder, maxRequestBytes = 256 * 1024 ** 2 } = options;
  const access = new Access();
  const admitted = new WebSocketServer({ noServer: true, maxPayload: maxRequestBytes });
  // A page cannot read the status of a failed handshake, so a wrong token is answered with a close code.
  const refused = new WebSocketServer({ noServer: true, maxPayload: 1 });

  const server = createServer(async (request, response) => {
    const path = targetOf(request)?.pathname ?? '';
    if (api && /^\/v1(\/|$)/.test(path)) {
      const open = api();
      if (open) return open.handle(request, response, access.token);
      return new Exchange(request, response).fail(new Refusal(503, 'locked', 'The library is locked.'));
    }
    const { status, headers, body } = isOwnOrigin(request.headers)
      ? await readAsset(folder, request.method ?? '', path)
      : textPage(403, 'Carrel answers only its own pages, at 127.0.0.1 or localhost.');
    response.writeHead(status, headers).end(body);
  });

  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    const target = targetOf(request);
    if (!isOwnOrigin(request.headers) || target?.pathname !== '/socket') {
      stream.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => stream.destroy());
      return;
    }
    const sockets = access.admit(target.searchParams.get('token') ?? '') ? admitted : refused;
    sockets.handleUpgrade(request, stream, head, (socket) => {
      // After an oversized or malformed frame, ws itself closes the socket with the fitting code.
      socket.on('error', () => {});
      if (sockets === refused) socket.close(refusedCode, 'Wrong token.');
      else serveSocket(socket, core, { type: 'welcome', token: access.token, maxRequestBytes });
    });
  });

  const origin = await listen(server, port);
  return {
    url: `${origin}/#token=${access.token}`,
    token: access.token,
    apiUrl: api && `${origin}/v1`,
    singleUseUrl: () => `${origin}/#token=${access.issueTicket()}`,
    async close() {
      const closed = stopListening(server);
      for (const socket of [...admitted.clients, ...refused.clients]) socket.terminate();
      await closed;
    },
  };
}
