import type { Dispatcher } from 'undici';
import { z } from 'zod';
import { CarrelError } from '../../errors.ts';
import { Link } from '../../network/link.ts';
import type { Network } from '../../network/network.ts';
import { TransientError, withRetries } from './retry.ts';
import { type HubSettings, hubSettings } from './settings.ts';

export interface HubFile {
  /** Within the repository. It comes from the server, so it is not a safe local name. */
  path: string;
  bytes: number;
  /** Large files are named by their SHA-256, the others by their Git blob id. */
  digest: { kind: 'sha256' | 'git-sha1'; hex: string };
}

const MAX_REDIRECTS = 10;
const MAX_LISTING_PAGES = 100;
const LISTING_ATTEMPTS = 3;

const listingSchema = z.array(
  z.object({
    type: z.string(),
    path: z.string(),
    size: z.int().min(0).default(0),
    oid: z.string(),
    lfs: z.object({ oid: z.string() }).nullish(),
  }),
);

/** Reads the main branch of one Hugging Face repository. */
export class HubClient {
  readonly repository: string;
  readonly signal: AbortSignal;
  readonly #settings: HubSettings;
  readonly #link: Link;

  constructor(
    repository: string,
    { env, network, signal }: { env: NodeJS.ProcessEnv; network: Network; signal: AbortSignal },
  ) {
    this.repository = repository;
    this.signal = signal;
    this.#settings = hubSettings(env);
    if (this.#settings.offline)
      throw new CarrelError('offline', `${repository} is not installed, and HF_HUB_OFFLINE forbids downloads.`);
    this.#link = new Link(network, 'model', { ...this.#settings, signal });
  }

  async listFiles(): Promise<HubFile[]> {
    const files: HubFile[] = [];
    let url: URL | undefined = new URL(
      `${this.#settings.endpoint}/api/models/${this.repository}/tree/main?recursive=true`,
    );
    for (let page = 0; url && page < MAX_LISTING_PAGES; page++) {
      const current: URL = url;
      const { entries, next } = await withRetries(() => this.#listPage(current), {
        attempts: LISTING_ATTEMPTS,
        signal: this.signal,
      });
      for (const { type, path, size, oid, lfs } of entries) {
        if (type !== 'file') continue;
        files.push({
          path,
          bytes: size,
          digest: lfs ? { kind: 'sha256', hex: lfs.oid } : { kind: 'git-sha1', hex: oid },
        });
      }
      url = next;
    }
    return files;
  }

  /** Asks for a file from byte `from` on. `start` is where the reply really begins: a server may ignore the range. */
  async openFile(file: HubFile, from: number): Promise<{ start: number; chunks: AsyncIterable<Buffer> }> {
    const path = file.path.split('/').map(encodeURIComponent).join('/');
    const url = new URL(`${this.#settings.endpoint}/${this.repository}/resolve/main/${path}`);
    const { statusCode, headers, body } = await this.#get(url, from > 0 ? { range: `bytes=${from}-` } : {});
    const start = statusCode === 206 ? Number(/^bytes (\d+)-/.exec(String(headers['content-range']))?.[1]) : 0;
    if (statusCode !== 416 && (start === 0 || start === from)) return { start, chunks: this.#read(body, url) };
    await body.dump();
    if (from > 0) return this.openFile(file, 0);
    throw new CarrelError('download-failed', this.#failure(`${url.host} sent the wrong part of a file`));
  }

  async close(): Promise<void> {
    await this.#link[Symbol.asyncDispose]();
  }

  async #listPage(url: URL): Promise<{ entries: z.infer<typeof listingSchema>; next?: URL }> {
    const { headers, body } = await this.#get(url);
    const text = Buffer.concat(await Array.fromAsync(this.#read(body, url))).toString();
    try {
      const next = /<([^>]+)>;\s*rel="next"/.exec(String(headers.link))?.[1];
      return { entries: listingSchema.parse(JSON.parse(text)), next: next ? new URL(next, url) : undefined };
    } catch (cause) {
      const reason = `${url.host} did not send a list of files. A sign-in page or a filter may be in the way`;
      throw new CarrelError('download-failed', this.#failure(reason), { cause });
    }
  }

  /** Follows redirects itself, so that the token goes to the hub's own origin only. */
  async #get(first: URL, extraHeaders: Record<string, string> = {}): Promise<Dispatcher.ResponseData> {
    const { endpoint, token } = this.#settings;
    let url = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const headers: Record<string, string> = {
        'accept-encoding': 'identity',
        ...extraHeaders,
      };
      if (token && url.origin === new URL(endpoint).origin) headers.authorization = `Bearer ${token}`;
      const response = await this.#link.request(url, { headers }).catch((cause) => {
        throw this.#networkError(cause, url);
      });
      const { statusCode } = response;
      if (statusCode < 300 || statusCode === 416) return response;
      await response.body.dump();
      const { location } = response.headers;
      const next = statusCode < 400 && typeof location === 'string' && URL.parse(location, url.href);
      if (!next) throw this.#statusError(response, url);
      url = next;
    }
    throw new CarrelError('download-failed', this.#failure(`${first.host} redirects in a loop`));
  }

  async *#read(body: AsyncIterable<Buffer>, url: URL): AsyncGenerator<Buffer> {
    try {
      yield* body;
    } catch (cause) {
      throw this.#networkError(cause, url);
    }
  }

  #statusError({ statusCode, headers }: Dispatcher.ResponseData, url: URL): CarrelError {
    const answer = `${url.host} answered HTTP ${statusCode}`;
    if (statusCode === 401 || statusCode === 403) {
      const advice = this.#settings.token ? 'HF_TOKEN must give access to it' : 'set HF_TOKEN';
      const reason = `${answer}. Check the name; if the model is private or gated, ${advice}`;
      return new CarrelError('download-denied', this.#failure(reason));
    }
    if (statusCode === 404) return new CarrelError('model-unknown', this.#failure(`it was not found on ${url.host}`));
    if (statusCode < 500 && statusCode !== 408 && statusCode !== 429) {
      return new CarrelError('download-failed', this.#failure(answer));
    }
    return new TransientError(this.#failure(answer), { retryAfterMs: Number(headers['retry-after']) * 1000 || 0 });
  }

  #networkError(cause: unknown, { host }: URL): CarrelError {
    if (cause instanceof CarrelError) return cause;
    const { code = '', message } = cause as NodeJS.ErrnoException;
    if (/CERT|SIGNATURE/.test(code)) {
      const reason = `the certificate of ${host} is not trusted (${message}). If your network has its own authority, name its file in SSL_CERT_FILE`;
      return new CarrelError('download-failed', this.#failure(reason), { cause });
    }
    const { httpProxy, httpsProxy } = this.#settings.proxies;
    const peer = httpProxy || httpsProxy ? `${host} or the proxy` : host;
    const reason = /TIMEOUT|ETIMEDOUT/.test(code)
      ? `${peer} stopped answering`
      : `the connection to ${peer} failed (${message || code})`;
    return new TransientError(this.#failure(reason), { cause });
  }

  #failure(reason: string): string {
    return `Could not download ${this.repository}: ${reason}.`;
  }
}
