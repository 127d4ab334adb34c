import { createSecureContext } from 'node:tls';
import { type Dispatcher, EnvHttpProxyAgent, request } from 'undici';
import { type Network, offlineError } from './network.ts';
import type { ConnectionSettings } from './settings.ts';
import type { Purpose } from './types.ts';

/** Another process may throw the switch. */
const SWITCH_CHECK_MS = 250;

type RequestOptions = Pick<Dispatcher.RequestOptions, 'headers' | 'body'> & { method?: 'GET' | 'POST' };

/** Connections for one piece of work. They follow no redirect, and end when Carrel goes offline. */
export class Link implements AsyncDisposable {
  readonly #network: Network;
  readonly #purpose: Purpose;
  readonly #signal: AbortSignal;
  readonly #dispatcher: Dispatcher;
  readonly #watch: NodeJS.Timeout;

  constructor(
    network: Network,
    purpose: Purpose,
    settings: ConnectionSettings & { signal?: AbortSignal; maxResponseSize?: number },
  ) {
    const { proxies, certificates, stallMs, signal, maxResponseSize } = settings;
    const cut = new AbortController();
    this.#network = network;
    this.#purpose = purpose;
    this.#signal = AbortSignal.any(signal ? [signal, cut.signal] : [cut.signal]);
    this.#watch = setInterval(() => network.offline && cut.abort(offlineError()), SWITCH_CHECK_MS).unref();
    const tls = { secureContext: createSecureContext({ ca: certificates }), timeout: stallMs };
    this.#dispatcher = new EnvHttpProxyAgent({
      ...proxies,
      connect: tls,
      requestTls: tls,
      proxyTls: tls,
      headersTimeout: stallMs,
      bodyTimeout: stallMs,
      maxResponseSize,
    });
  }

  /** The request and its body fail with a `CarrelError` only if Carrel itself stopped them. */
  async request(url: URL, { method = 'GET', headers, body }: RequestOptions = {}): Promise<Dispatcher.ResponseData> {
    this.#signal.throwIfAborted();
    this.#network.admit(this.#purpose, url, method);
    return request(url, {
      dispatcher: this.#dispatcher,
      signal: this.#signal,
      method,
      body,
      headers: { 'user-agent': 'carrel', ...headers },
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#watch);
    await this.#dispatcher.destroy();
  }
}
