// Electron's `net`, over Node's HTTP. As in Chromium, the session's filter sees each request and each redirect.
import { EventEmitter, once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import type * as Electron from 'electron';
import type { Session } from './stand-in.ts';

type Options = Omit<Electron.ClientRequestConstructorOptions, 'session'> & { session: Session };

class ClientRequest extends EventEmitter implements Pick<Electron.ClientRequest, 'abort'> {
  readonly #options: Options;
  readonly #stop = new AbortController();

  constructor(options: Options) {
    super();
    this.#options = options;
  }

  end(): void {
    const { protocol, hostname, port, path } = this.#options;
    this.#send(new URL(`${protocol}//${hostname}:${port}${path}`)).catch((error) => {
      if (!this.#stop.signal.aborted) this.emit('error', error);
    });
  }

  abort(): void {
    this.#stop.abort();
  }

  async #send(url: URL): Promise<void> {
    const { session, method = 'GET', headers } = this.#options;
    await session.admit(url.href, method);
    const sent = request(url, { method, headers, agent: false, signal: this.#stop.signal }).end();
    const [response] = (await once(
      sent.on('error', () => {}),
      'response',
    )) as [IncomingMessage];
    if (!response.headers.location) return void this.emit('response', response);
    response.resume();
    const next = new URL(response.headers.location, url);
    this.emit('redirect', response.statusCode, method, next.href);
    if (!this.#stop.signal.aborted) await this.#send(next);
  }
}

export const net = { request: (options: Options) => new ClientRequest(options) };
