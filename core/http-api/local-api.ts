import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { z } from 'zod';
import { type Failure, toFailure } from '../base/errors.ts';
import { Turns } from '../base/turns.ts';
import { withoutUnset } from '../base/unset.ts';
import { StoredValue } from '../store/stored-value.ts';
import { Endpoint } from './endpoint.ts';
import { listen, newSecret, stopListening } from './loopback.ts';
import type { Services } from './services.ts';
import type { ApiStatus, ServingEvent } from './types.ts';

const USUAL_PORT = 4747;

const choiceSchema = z.object({ enabled: z.boolean(), port: z.int(), key: z.string() });
type Choice = z.infer<typeof choiceSchema>;

/** The API as the user has set it up. Only the app opens one: a short command has no core, and so takes no port. */
export class LocalApi {
  readonly #choice: StoredValue<Choice>;
  readonly #endpoint: Endpoint;
  readonly #emit: (event: ServingEvent) => void;
  readonly #changes = new Turns();
  #listening?: { server: Server; port: number; url: string };
  #problem?: Failure;
  #isClosed = false;

  private constructor(services: Services, emit: (event: ServingEvent) => void) {
    this.#choice = new StoredValue(services.store.db, 'serving.api', choiceSchema);
    this.#endpoint = new Endpoint(services);
    this.#emit = emit;
  }

  static async open(services: Services, emit: (event: ServingEvent) => void): Promise<LocalApi> {
    const api = new LocalApi(services, emit);
    await api.#follow();
    return api;
  }

  status(): ApiStatus {
    const choice = this.#choice.get() ?? { enabled: false, port: USUAL_PORT };
    return { ...choice, url: this.#listening?.url, problem: this.#problem, requests: this.#endpoint.requests };
  }

  /** Also tries a port again that was taken. */
  set(changes: Partial<Choice>): Promise<ApiStatus> {
    return this.#changes.run(async () => {
      const { enabled, port, key = newKey() } = this.status();
      this.#choice.set({ enabled, port, key, ...withoutUnset(changes) });
      await this.#follow();
      this.#emit({ type: 'api', status: this.status() });
      return this.status();
    });
  }

  renewKey(): Promise<ApiStatus> {
    return this.set({ key: newKey() });
  }

  /** For a host that offers the API on a server of its own, under that server's key. */
  handle(request: IncomingMessage, response: ServerResponse, key: string): void {
    this.#endpoint.handle(request, response, () => key);
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#changes.run(async () => {
      await this.#endpoint.close();
      await this.#stop();
    });
  }

  async #follow(): Promise<void> {
    const { enabled, port } = this.status();
    this.#problem = undefined;
    if (!enabled || port !== this.#listening?.port) await this.#stop();
    if (!enabled || this.#listening || this.#isClosed) return;
    const server = createServer((request, response) =>
      this.#endpoint.handle(request, response, () => this.status().key),
    );
    try {
      this.#listening = { server, port, url: `${await listen(server, port)}/v1` };
    } catch (error) {
      this.#problem = toFailure(error);
    }
  }

  async #stop(): Promise<void> {
    const server = this.#listening?.server;
    this.#listening = undefined;
    if (server) await stopListening(server);
  }
}

const newKey = (): string => `carrel-${newSecret()}`;
