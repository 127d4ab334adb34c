import { CarrelError } from '../errors.ts';
import { type CallOptions, WorkerProcess } from '../worker/process.ts';
import type { EngineEvent, EngineSetup, GenerateRequest, Generation, Hardware, LoadedModel, Prompt } from './types.ts';
import type { EngineMethods } from './worker.ts';

type Options<Event = never> = Omit<CallOptions<Event>, 'timeoutMs'>;

/** Runs models in a process of their own. Calls wait their turn, and a crash costs only the one that was running. */
export class Engine {
  readonly #process = new WorkerProcess<EngineMethods>({
    label: 'The engine',
    entry: new URL('./worker', import.meta.url),
    // Huge pages for glibc's allocations, which hold the weights: a pass then misses the TLB far less.
    env: { GLIBC_TUNABLES: [process.env.GLIBC_TUNABLES, 'glibc.malloc.hugetlb=1'].filter(Boolean).join(':') },
  });
  #queue: Promise<unknown> = Promise.resolve();
  #setupKey: string | undefined;
  #closed = false;

  get pid(): number | undefined {
    return this.#process.pid;
  }

  load(setup: EngineSetup, options: Options = {}): Promise<LoadedModel> {
    return this.#inTurn(setup, options.signal, () => this.#process.call('load', setup, options));
  }

  countTokens(setup: EngineSetup, prompts: Prompt[], options: Options = {}): Promise<number[]> {
    return this.#inTurn(setup, options.signal, () => this.#process.call('countTokens', { setup, prompts }, options));
  }

  /** Once the model is loaded, an abort resolves with the text so far. */
  generate(request: GenerateRequest, { signal, onEvent }: Options<EngineEvent> = {}): Promise<Generation> {
    const options = { signal, onEvent: (events: EngineEvent[]) => events.forEach((event) => void onEvent?.(event)) };
    return this.#inTurn(request.setup, signal, () => this.#process.call('generate', request, options));
  }

  describe(): Promise<Hardware> {
    return this.#inTurn(undefined, undefined, () => this.#process.call('describe', null));
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#process.stop();
  }

  #inTurn<Result>(
    setup: EngineSetup | undefined,
    signal: AbortSignal | undefined,
    call: () => Promise<Result>,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(new CarrelError('cancelled', 'Cancelled.'));
      if (signal?.aborted) return giveUp();
      signal?.addEventListener('abort', giveUp);
      this.#queue = this.#queue
        .then(async () => {
          if (setup && !signal?.aborted) await this.#switchTo(setup);
          signal?.removeEventListener('abort', giveUp);
          if (signal?.aborted || this.#closed) return giveUp();
          resolve(await call());
        })
        .catch(reject);
    });
  }

  /** Ending the process is the one sure way to get all of the outgoing model's memory back. */
  async #switchTo(setup: EngineSetup): Promise<void> {
    const given = Object.entries(setup).filter(([, value]) => value !== undefined);
    const key = JSON.stringify(given.sort(([a], [b]) => a.localeCompare(b)));
    if (this.#setupKey !== undefined && this.#setupKey !== key) await this.#process.stop();
    this.#setupKey = key;
  }
}
