import type { IncomingMessage, ServerResponse } from 'node:http';
import { unescape as unescapeUri } from 'node:querystring';
import { chat } from './chat.ts';
import { complete } from './completions.ts';
import { embed } from './embeddings.ts';
import { Exchange } from './exchange.ts';
import { FairQueue } from './fair-queue.ts';
import { isOwnOrigin, isSecret, targetOf } from './loopback.ts';
import { Refusal } from './refusal.ts';
import { describeModel, listModels } from './served-models.ts';
import type { InTurn, Services } from './services.ts';

const MOST_WAITING = 256;
const ROUTES = 'Carrel has /v1/models, /v1/chat/completions, /v1/completions and /v1/embeddings.';

interface Route {
  method: 'GET' | 'POST';
  serve(exchange: Exchange): Promise<void>;
}

/** Everything under `/v1`, for whichever server receives it. */
export class Endpoint {
  readonly #services: Services;
  /** Embeddings are made in another process, so they need not wait for a long reply. */
  readonly #queues = {
    writer: new FairQueue(MOST_WAITING),
    embedder: new FairQueue(MOST_WAITING),
    short: new FairQueue(MOST_WAITING),
  };
  readonly #open = new Map<Exchange, Promise<void>>();

  constructor(services: Services) {
    this.#services = services;
  }

  get requests(): number {
    return this.#open.size;
  }

  handle(request: IncomingMessage, response: ServerResponse, key: () => string | undefined): void {
    const exchange = new Exchange(request, response);
    const work = this.#serve(exchange, key)
      .catch((error: unknown) => exchange.fail(error))
      .finally(() => this.#open.delete(exchange));
    this.#open.set(exchange, work);
  }

  async close(): Promise<void> {
    for (const exchange of this.#open.keys()) exchange.abort();
    await Promise.all(this.#open.values());
  }

  async #serve(exchange: Exchange, readKey: () => string | undefined): Promise<void> {
    const { headers, method } = exchange.request;
    if (!isOwnOrigin(headers)) {
      throw new Refusal(403, 'forbidden', 'The API answers only at 127.0.0.1 or localhost, and not to web pages.');
    }
    const key = readKey();
    if (!key || !isSecret(/^Bearer +(.*)/i.exec(headers.authorization ?? '')?.[1] ?? '', key)) {
      throw new Refusal(401, 'invalid_api_key', 'The key is missing or wrong. Send it as "Authorization: Bearer KEY".');
    }
    const path = targetOf(exchange.request)?.pathname.replace(/\/$/, '') ?? '';
    const route = this.#route(path);
    if (!route) throw new Refusal(404, 'unknown_url', `There is no ${path || '/'}. ${ROUTES}`);
    if (method !== route.method) throw new Refusal(405, 'method_not_allowed', `${path} takes ${route.method}.`);
    await route.serve(exchange);
  }

  #route(path: string): Route | undefined {
    const services = this.#services;
    const get = (read: () => Promise<object>): Route => ({
      method: 'GET',
      serve: async (exchange) => exchange.reply(await read()),
    });
    const post = (serve: typeof chat, queue: FairQueue): Route => ({
      method: 'POST',
      serve: (exchange) => serve(services, exchange, this.#turnsOf(exchange, queue)),
    });
    if (path === '/v1/chat/completions') return post(chat, this.#queues.writer);
    if (path === '/v1/completions') return post(complete, this.#queues.writer);
    if (path === '/v1/embeddings') return post(embed, this.#queues.embedder);
    if (path === '/v1/models') return get(() => listModels(services));
    const [, model] = /^\/v1\/models\/(.+)/.exec(path) ?? [];
    return model ? get(() => describeModel(services, unescapeUri(model))) : undefined;
  }

  /** Every client has the same address and key, so it is known by its program and by the user that it names. */
  #turnsOf({ request, signal }: Exchange, usual: FairQueue): InTurn {
    return ({ user, safety_identifier }, job, isShort) => {
      // The engine runs it between two steps of the long answer that it would otherwise wait for.
      const queue = isShort && this.#services.engine.isAnswering ? this.#queues.short : usual;
      return queue.run(`${request.headers['user-agent']}\n${user ?? safety_identifier}`, signal, async () => {
        // A question in the window goes first. It calls the engine several times, and would wait anew for each.
        if (queue === this.#queues.writer) await this.#services.encoders.released(signal);
        return job();
      });
    };
  }
}
