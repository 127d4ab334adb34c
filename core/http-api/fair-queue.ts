import { Refusal } from './refusal.ts';

interface Waiter {
  start(): void;
  refuse(reason: unknown): void;
}

/** Runs one job at a time. Clients take turns, and each client's jobs keep their order. */
export class FairQueue {
  readonly #capacity: number;
  /** In the order of their next turns. Only the running client's line may be empty. */
  readonly #lines = new Map<string, Waiter[]>();
  #running: string | undefined;

  /** `capacity` jobs may wait. */
  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  async run<Result>(client: string, signal: AbortSignal, job: () => Promise<Result>): Promise<Result> {
    await this.#turn(client, signal);
    try {
      signal.throwIfAborted();
      return await job();
    } finally {
      this.#next();
    }
  }

  #turn(client: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const line = this.#lines.get(client) ?? [];
    const giveUp = (): void => waiter.refuse(signal.reason);
    const waiter: Waiter = {
      start() {
        signal.removeEventListener('abort', giveUp);
        resolve();
      },
      refuse: (reason) => {
        signal.removeEventListener('abort', giveUp);
        line.splice(line.indexOf(waiter), 1);
        if (line.length === 0 && client !== this.#running) this.#lines.delete(client);
        reject(reason);
      },
    };
    signal.addEventListener('abort', giveUp);
    line.push(waiter);
    this.#lines.set(client, line);
    if (this.#running === undefined) this.#next();
    else this.#shed(line);
    return promise;
  }

  /** The client with the most jobs waiting loses its newest, so that it cannot keep the others out. */
  #shed(newcomers: Waiter[]): void {
    const lines = [...this.#lines.values()];
    if (lines.reduce((total, { length }) => total + length, 0) <= this.#capacity) return;
    const longest = lines.reduce((most, line) => (line.length > most.length ? line : most), newcomers);
    const message = `${this.#capacity} requests are waiting already. Try again when some have ended.`;
    longest.at(-1)?.refuse(new Refusal(429, 'rate_limit_exceeded', message));
  }

  #next(): void {
    if (this.#running !== undefined) {
      const line = this.#lines.get(this.#running);
      this.#lines.delete(this.#running);
      if (line?.length) this.#lines.set(this.#running, line);
    }
    const [client, line] = this.#lines.entries().next().value ?? [];
    this.#running = client;
    line?.shift()?.start();
  }
}
