import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import type { Connection, RefusedCode } from '../../core/api.ts';
import { CarrelError } from '../../core/errors.ts';
import { Access, isOwnOrigin } from './access.ts';
import { readAsset, rendererFolder, textPage } from './assets.ts';
import { serveSocket } from './socket.ts';

const host = '127.0.0.1';
const refusedCode: RefusedCode = 4401;

export interface ServerOptions {
  core: Connection;
  /** A free port is chosen when this is absent or 0. */
  port?: number;
  /** The built interface. */
  folder?: string;
  /** Bounds one request, and so one uploaded file. */
  maxRequestBytes?: number;
}

export interface RunningServer {
  /** Opens the interface as it is: the token is in its fragment. */
  url: string;
  token: string;
  /** An address that admits one browser tab, for command lines, which other users of the computer can read. */
  singleUseUrl(): string;
  /** Leaves the core open. */
  close(): Promise<void>;
}

/** Serves the interface and the core's socket on loopback. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { core, port = 0, folder = rendererFolder, maxRequestBytes = 256 * 1024 ** 2 } = options;
  const access = new Access();
  const admitted = new WebSocketServer({ noServer: true, maxPayload: maxRequestBytes });
  // A page cannot read the status of a failed handshake, so a wrong token is answered with a close code.
  const refused = new WebSocketServer({ noServer: true, maxPayload: 1 });

  const server = createServer(async (request, response) => {
    const { status, headers, body } = isOwnOrigin(request.headers)
      ? await readAsset(folder, request.method ?? '', targetOf(request)?.pathname ?? '')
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

  await listen(server, port);
  const origin = `http://${host}:${(server.address() as AddressInfo).port}`;
  return {
    url: `${origin}/#token=${access.token}`,
    token: access.token,
    singleUseUrl: () => `${origin}/#token=${access.issueTicket()}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of [...admitted.clients, ...refused.clients]) socket.terminate();
      server.closeAllConnections();
      await closed;
    },
  };
}

function targetOf(request: IncomingMessage): URL | null {
  return URL.parse(request.url ?? '', `http://${host}`);
}

async function listen(server: Server, port: number): Promise<void> {
  if (!Number.isInteger(port) || port < 0 || port > 65535) {
    throw new CarrelError('invalid-port', `The port must be a whole number from 0 to 65535, not ${port}.`);
  }
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw code === 'EADDRINUSE'
      ? new CarrelError('port-in-use', `Port ${port} is in use by another program. Choose another port.`, { cause })
      : new CarrelError('port-unavailable', `Port ${port} cannot be opened (${message}).`, { cause });
  }
}
