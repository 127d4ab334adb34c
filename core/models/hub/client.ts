import type { Dispatcher } from 'undici';
import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';
import { Link } from '../../network/link.ts';
import { TransientError, withRetries } from './retry.ts';
import { type HubAccess, type HubSettings, hubSettings } from './settings.ts';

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
const GIVE_TOKEN = 'save your access token on the Models screen or set HF_TOKEN';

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
export class HubClient implements AsyncDisposable {
  readonly repository: string;
  readonly signal: AbortSignal;
  readonly #settings: HubSettings;
  readonly #link: Link;

  constructor(repository: string, { env, network, savedToken, signal }: HubAccess & { signal: AbortSignal }) {
    this.repository = repository;
    this.signal = signal;
    this.#settings = hubSettings(env, savedToken);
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
    const url = this.#addressOf(file);
    const { statusCode, headers, body } = await this.#get(url, from > 0 ? { range: `bytes=${from}-` } : {});
    const start = statusCode === 206 ? Number(/^bytes (\d+)-/.exec(String(headers['content-range']))?.[1]) : 0;
    if (statusCode !== 416 && (start === 0 || start === from)) return { start, chunks: this.#read(body, url) };
    await body.dump();
    if (from > 0) return this.openFile(file, 0);
    throw new CarrelError('download-failed', this.#failure(`${url.host} sent the wrong part of a file`));
  }

  /** The bytes from `from` up to `to`. Of a server that ignores the range, no more is taken than reaches `to`. */
  async readRange(file: HubFile, from: number, to: number): Promise<Buffer> {
    const url = this.#addressOf(file);
    const attempt = async (): Promise<Buffer> => {
      const { statusCode, body } = await this.#get(url, { range: `bytes=${from}-${to - 1}` });
      const start = statusCode === 206 ? from : 0;
      const chunks: Buffer[] = [];
      let reached = start;
      for await (const chunk of this.#read(body, url)) {
        chunks.push(chunk);
        reached += chunk.length;
        if (reached >= to) return Buffer.concat(chunks).subarray(from - start, to - start);
      }
      throw new TransientError(this.#failure('the transfer ended early'));
    };
    return withRetries(attempt, { attempts: LISTING_ATTEMPTS, signal: this.signal });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#link[Symbol.asyncDispose]();
  }

  #addressOf(file: HubFile): URL {
    const path = file.path.split('/').map(encodeURIComponent).join('/');
    return new URL(`${this.#settings.endpoint}/${this.repository}/resolve/main/${path}`);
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
    if (statusCode === 401 || statusCode === 403 || statusCode === 451) {
      const reason =
        headers['x-error-code'] === 'GatedRepo' ? this.#howToPassGate() : this.#whyDenied(answer, statusCode);
      return new CarrelError('download-denied', this.#failure(reason));
    }
    if (statusCode === 404 || statusCode === 410)
      return new CarrelError('model-unknown', this.#failure(`it was not found on ${url.host}`));
    if (statusCode < 500 && statusCode !== 408 && statusCode !== 429) {
      return new CarrelError('download-failed', this.#failure(answer));
    }
    return new TransientError(this.#failure(answer), { retryAfterMs: Number(headers['retry-after']) * 1000 || 0 });
  }

  #howToPassGate(): string {
    const { endpoint, token } = this.#settings;
    const { origin, pathname } = new URL(`${endpoint}/${this.repository}`);
    const page = origin + pathname;
    return token
      ? `it is gated, and your access token does not open it. Ask for access at ${page} with the token's account, and check that the token may read gated repositories`
      : `it is gated. Sign in at ${page} and accept its terms, make a read token at ${origin}/settings/tokens, and ${GIVE_TOKEN}`;
  }

  /** Without a token, the hub answers 401 both for a private repository and for one that does not exist. */
  #whyDenied(answer: string, statusCode: number): string {
    if (statusCode !== 401 && !this.#settings.token)
      return `${answer}, so the hub or a filter on this network forbids it`;
    const advice = this.#settings.token
      ? ', and that your access token is valid and may read it'
      : `. If the repository is private, ${GIVE_TOKEN}`;
    return `${answer}. Check the name${advice}`;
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
