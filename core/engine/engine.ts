import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { CarrelError, toFailure } from '../errors.ts';
import { resolvePaths } from '../paths.ts';
import { withoutUnset } from '../unset.ts';
import { type CallOptions, WorkerProcess } from '../worker/process.ts';
import { sideFileFolder } from './folders.ts';
import type {
  EngineEvent,
  EngineSetup,
  GenerateRequest,
  Generation,
  Hardware,
  LoadEvent,
  LoadedModel,
  Plan,
  Prompt,
} from './types.ts';
import type { EngineMethods } from './worker.ts';

type Options<Event = never> = Omit<CallOptions<Event>, 'timeoutMs'>;

const STOP_PATIENCE_MS = 10_000;

/** Runs models in a process of their own. Calls wait their turn, and a crash costs only the one that was running. */
export class Engine implements AsyncDisposable {
  readonly #modelsFolder: string;
  readonly #process: WorkerProcess<EngineMethods>;
  #queue: Promise<unknown> = Promise.resolve();
  #setupKey: string | undefined;
  #gpuCrashed = false;
  #closed = false;

  /** Measurements and side files are kept in `modelsFolder`. */
  constructor(modelsFolder = resolvePaths().models) {
    this.#modelsFolder = modelsFolder;
    // Huge pages for glibc's allocations, which hold the weights: a pass then misses the TLB far less.
    const GLIBC_TUNABLES = [process.env.GLIBC_TUNABLES, 'glibc.malloc.hugetlb=1'].filter(Boolean).join(':');
    const env = { CARREL_MODELS: modelsFolder, GLIBC_TUNABLES };
    this.#process = new WorkerProcess({ label: 'The engine', entry: new URL('./worker', import.meta.url), env });
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  /** What loading this setup would do. It loads nothing, and leaves a loaded model in place. */
  plan(setup: EngineSetup, { signal, measureAgain }: Options & { measureAgain?: boolean } = {}): Promise<Plan> {
    return this.#inTurn(signal, () =>
      this.#survivingGpu(setup, { signal }, (usable, options) =>
        this.#process.call('plan', { setup: usable, measureAgain }, options),
      ),
    );
  }

  load(setup: EngineSetup, options: Options<LoadEvent> = {}): Promise<LoadedModel> {
    return this.#inTurn(options.signal, () => this.#load(setup, options));
  }

  countTokens(setup: EngineSetup, prompts: Prompt[], { signal }: Options = {}): Promise<number[]> {
    return this.#inTurn(signal, async () => {
      await this.#load(setup, { signal });
      return this.#process.call('countTokens', prompts);
    });
  }

  /** Once the model is loaded, an abort resolves with the text so far. */
  generate(request: GenerateRequest, { signal, onEvent }: Options<EngineEvent> = {}): Promise<Generation> {
    const unpack = (events: EngineEvent[]): void => {
      for (const event of events) onEvent?.(event);
    };
    return this.#inTurn(signal, async () => {
      await this.#load(request.setup, { signal });
      return this.#process.call('generate', request, { signal, onEvent: unpack });
    });
  }

  /** Writes the side file for this setup's plan. From then on, loading keeps it up to date. */
  repack(setup: EngineSetup, options: Options<LoadEvent> = {}): Promise<Plan> {
    return this.#inTurn(options.signal, async () => {
      const folder = sideFileFolder(this.#modelsFolder, setup.target);
      const existed = existsSync(folder);
      await this.#process.stop();
      try {
        return await this.#process.call('repack', setup, options);
      } catch (error) {
        // Otherwise the next load would go on with what the user cancelled, or the disk had no room for.
        if (!existed) await rm(folder, { recursive: true, force: true });
        throw error;
      }
    });
  }

  /** Works also when the model's own file is gone. False if it had no side file. */
  async removeSideFile(modelPath: string): Promise<boolean> {
    const folder = sideFileFolder(this.#modelsFolder, modelPath);
    if (!existsSync(folder)) return false;
    await this.#inTurn(undefined, async () => {
      await this.#process.stop();
      await rm(folder, { recursive: true, force: true });
    });
    return true;
  }

  describe(): Promise<Hardware> {
    return this.#inTurn(undefined, () => this.#process.call('describe', null));
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#process.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #inTurn<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(new CarrelError('cancelled', 'Cancelled.'));
      if (signal?.aborted) return giveUp();
      signal?.addEventListener('abort', giveUp);
      this.#queue = this.#queue
        .then(async () => {
          signal?.removeEventListener('abort', giveUp);
          if (signal?.aborted || this.#closed) return giveUp();
          resolve(await this.#endingOnAbort(signal, work));
        })
        .catch(reject);
    });
  }

  /** A read from a dead disk cannot be interrupted, and must not hold up every later call. */
  async #endingOnAbort<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    let timer: NodeJS.Timeout | undefined;
    const insist = (): void => {
      timer = setTimeout(() => void this.#process.stop(), STOP_PATIENCE_MS);
    };
    signal?.addEventListener('abort', insist);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', insist);
    }
  }

  /** Ending the process is the one sure way to get all of the outgoing model's memory back. */
  async #load(setup: EngineSetup, options: Options<LoadEvent>): Promise<LoadedModel> {
    const given = Object.entries(withoutUnset(setup));
    const key = JSON.stringify(given.sort(([a], [b]) => a.localeCompare(b)));
    if (this.#setupKey !== undefined && this.#setupKey !== key) await this.#process.stop();
    this.#setupKey = key;
    return this.#survivingGpu(setup, options, (usable, watched) => this.#process.call('load', usable, watched));
  }

  /** A driver can take the whole process down. The CPU is then used until Carrel is started again. */
  async #survivingGpu<Result extends { notes: string[] }>(
    setup: EngineSetup,
    options: Options<LoadEvent>,
    call: (setup: EngineSetup, options: Options<LoadEvent>) => Promise<Result>,
  ): Promise<Result> {
    if (this.#closed) throw new CarrelError('cancelled', 'Cancelled.');
    const onCpu = async (): Promise<Result> => {
      const result = await call({ ...setup, device: 'cpu' }, options);
      result.notes.unshift('The CPU is used, because the engine crashed while starting the GPU.');
      return result;
    };
    if (this.#gpuCrashed) return onCpu();
    let triedGpu = false;
    const onEvent = (event: LoadEvent): void => {
      triedGpu ||= event.type === 'gpu';
      options.onEvent?.(event);
    };
    try {
      return await call(setup, { ...options, onEvent });
    } catch (error) {
      if (!triedGpu || toFailure(error).code !== 'crashed') throw error;
    }
    // If the CPU fails too, the GPU was not the cause.
    const result = await onCpu();
    this.#gpuCrashed = true;
    return result;
  }
}
