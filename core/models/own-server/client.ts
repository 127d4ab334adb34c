// Speaks to an OpenAI-compatible server, such as llama-server or vLLM.
import { createParser } from 'eventsource-parser';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { Link } from '../../network/link.ts';
import type { Network } from '../../network/network.ts';
import { connectionSettings } from '../../network/settings.ts';

export interface Endpoint {
  address: string;
  key?: string;
}

const LISTING_STALL_MS = 10_000;
/** A large model may read a long prompt for minutes before its first word. */
const REPLY_STALL_MS = 900_000;
const LARGEST_REPLY = 2 ** 26;

const size = z.int().positive().optional().catch(undefined);
/** Only llama-server gives it. */
const meta = z.object({ n_params: size }).optional().catch(undefined);
const listing = z.object({ data: z.array(z.object({ id: z.string(), max_model_len: size, meta })).min(1) });
type Listed = z.infer<typeof listing>['data'][number];
const properties = z.object({ default_generation_settings: z.object({ n_ctx: size }) });
const refusal = z.union([
  z.object({ error: z.object({ message: z.string() }) }).transform(({ error }) => error.message),
  z.object({ error: z.string() }).transform(({ error }) => error),
  z.object({ object: z.literal('error'), message: z.string() }).transform(({ message }) => message),
]);

/** Takes what people paste: a bare host and port, the server's root, or the address of one of its routes. */
export function toAddress(typed: string): string {
  const text = typed.trim();
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new CarrelError('bad-address', 'That is not an http or https address.');
  if (url.username || url.password)
    throw new CarrelError('bad-address', 'Give the key in its own field, not in the address.');
  return url.origin + (url.pathname.replace(/(\/chat\/completions|\/models)?\/*$/, '') || '/v1');
}

export class ServerClient implements AsyncDisposable {
  readonly #endpoint: Endpoint;
  readonly #host: string;
  readonly #link: Link;

  constructor(network: Network, endpoint: Endpoint, { signal, patient }: { signal?: AbortSignal; patient?: boolean }) {
    this.#endpoint = endpoint;
    this.#host = new URL(endpoint.address).host;
    this.#link = new Link(network, 'server', {
      ...connectionSettings(process.env),
      // Passages go to the address that the user was told of, and through no proxy.
      proxies: { httpProxy: '', httpsProxy: '', noProxy: '*' },
      stallMs: patient ? REPLY_STALL_MS : LISTING_STALL_MS,
      maxResponseSize: LARGEST_REPLY,
      signal,
    });
  }

  async models(): Promise<Listed[]> {
    const { data } = listing.safeParse(await this.#json('models'));
    if (!data) throw this.#failure('did not list any model. Is this the address of its OpenAI-compatible API?');
    return data.data;
  }

  /** vLLM lists it with the model, and llama-server has it among its properties. */
  async contextSize(model?: Listed): Promise<number | undefined> {
    if (model?.max_model_len) return model.max_model_len;
    const found = await this.#json('../props').catch((error) => {
      // llama-server lists its models to anyone, so this is where a wrong key first shows.
      if (toFailure(error).code !== 'server-failed') throw error;
    });
    return properties.safeParse(found).data?.default_generation_settings.n_ctx;
  }

  async *stream(route: string, body: object): AsyncGenerator<unknown> {
    const events: string[] = [];
    const parser = createParser({ onEvent: ({ data }) => events.push(data) });
    const decoder = new TextDecoder();
    const reply = await this.#send(route, body);
    try {
      for await (const bytes of reply) {
        parser.feed(decoder.decode(bytes, { stream: true }));
        for (const data of events.splice(0)) {
          if (data === '[DONE]') return;
          const event = parseJson(data);
          const reason = refusal.safeParse(event).data;
          if (reason) throw this.#failure(`failed: ${reason}`);
          yield event;
        }
      }
    } catch (cause) {
      throw this.#unreachable(cause);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#link[Symbol.asyncDispose]();
  }

  async #json(route: string): Promise<unknown> {
    const reply = await this.#send(route);
    return parseJson(await reply.text().catch(() => ''));
  }

  async #send(route: string, body?: object): Promise<Dispatcher.ResponseData['body']> {
    const { address, key } = this.#endpoint;
    const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
    const { statusCode, body: reply } = await this.#link
      .request(new URL(route, `${address}/`), { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) })
      .catch((cause) => {
        throw this.#unreachable(cause);
      });
    if (statusCode === 200) return reply;
    const reason = refusal.safeParse(parseJson(await reply.text().catch(() => ''))).data;
    if (statusCode === 401 || statusCode === 403) {
      throw this.#failure(key ? 'refused the key.' : 'needs a key.', 'server-key');
    }
    throw this.#failure(`answered HTTP ${statusCode}${reason ? `: ${reason.slice(0, 300)}` : '.'}`);
  }

  #unreachable(cause: unknown): CarrelError {
    if (cause instanceof CarrelError) return cause;
    const { code, message } = toFailure(cause);
    if (code === 'cancelled') return new CarrelError(code, message);
    return this.#failure(`could not be reached (${message || (cause as NodeJS.ErrnoException).code}).`);
  }

  #failure(what: string, code = 'server-failed'): CarrelError {
    return new CarrelError(code, `The server at ${this.#host} ${what}`);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
