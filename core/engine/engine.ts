import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { CarrelError, toFailure } from '../base/errors.ts';
import { resolvePaths } from '../base/paths.ts';
import { Turns } from '../base/turns.ts';
import { type CallOptions, WorkerProcess } from '../base/worker/process.ts';
import type { ModelFile } from '../gguf/inspect.ts';
import { sideFileFolder } from './folders.ts';
import { Replay } from './replay.ts';
import { draftFileOf, onCpu, weightsKey, withoutDraft } from './setup.ts';
import type { Effort } from './skipping/calibrate.ts';
import { HeadStore } from './skipping/store.ts';
import type {
  CalibrationProgress,
  CalibrationResult,
  EngineEvent,
  EngineSetup,
  GenerateRequest,
  Generation,
  Hardware,
  LoadEvent,
  LoadedModel,
  Plan,
  Prompt,
  ReadSpan,
  ScoredToken,
  TokenStates,
} from './types.ts';
import type { EngineMethods } from './worker.ts';

type Options<Event = never> = Omit<CallOptions<Event>, 'timeoutMs'>;

const STOP_PATIENCE_MS = 10_000;
const DRAFT_CRASHED = 'No draft model is used until Carrel restarts, because the engine crashed with it.';

/** Runs models in a process of their own. Calls wait their turn, and a crash costs only the one that was running. */
export class Engine implements AsyncDisposable {
  readonly #modelsFolder: string;
  readonly #process: WorkerProcess<EngineMethods>;
  readonly #turns = new Turns();
  #setup: EngineSetup | undefined;
  readonly #crashedDrafts = new Set<string>();
  #gpuCrashed = false;
  #closed = false;

  /** Measurements and side files are kept in `modelsFolder`. */
  constructor(modelsFolder = resolvePaths().models) {
    this.#modelsFolder = modelsFolder;
    const env = { CARREL_MODELS: modelsFolder };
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
    const seeded = { ...request, seed: request.seed ?? randomInt(2 ** 32) };
    const replay = new Replay(onEvent);
    const attempt = async (): Promise<Generation> => {
      await this.#load(request.setup, { signal });
      return this.#process.call('generate', seeded, { signal, onEvent: replay.receive });
    };
    return this.#inTurn(signal, async () => {
      const { draftName } = await this.#load(request.setup, { signal });
      try {
        return await this.#process.call('generate', seeded, { signal, onEvent: replay.receive });
      } catch (error) {
        if (!draftName || toFailure(error).code !== 'crashed' || signal?.aborted) throw error;
        // The same seed gives the same text without the draft, so the answer can go on where it broke off.
        replay.restart();
        const generation = await this.#withoutDraft(request.setup, attempt);
        if (replay.diverged) throw error;
        return { ...generation, notes: [...generation.notes, DRAFT_CRASHED] };
      }
    });
  }

  /** The chance that the target gives each token of `text`, as its reply to the prompt. */
  score(setup: EngineSetup, prompt: Prompt, text: string, { signal }: Options = {}): Promise<ScoredToken[]> {
    return this.#inTurn(signal, async () => {
      await this.#load(setup, { signal });
      return this.#process.call('score', { prompt, text }, { signal });
    });
  }

  weigh(setup: EngineSetup, prompt: Prompt, labels: string[][], { signal }: Options = {}): Promise<number[]> {
    return this.#inTurn(signal, async () => {
      await this.#load(setup, { signal });
      return this.#process.call('weigh', { prompt, labels }, { signal });
    });
  }

  /** The target's states after so many layers. If it is loaded under another setup, that one serves. */
  states(setup: EngineSetup, text: string, layer: number, { signal }: Options = {}): Promise<TokenStates> {
    return this.#inTurn(signal, async () => {
      const isLoaded =
        this.#setup?.weights.target === setup.weights.target && this.#setup.weights.device === setup.weights.device;
      await this.#load((isLoaded && this.#setup) || setup, { signal });
      return this.#process.call('states', { text, layer }, { signal });
    });
  }

  /** Asks the extractive reader at `path`, which is held beside whatever else is loaded. */
  readSpan(path: string, question: string, texts: string[], { signal }: Options = {}): Promise<ReadSpan> {
    return this.#inTurn(signal, () => this.#process.call('readSpan', { path, question, texts }, { signal }));
  }

  headsOf(file: ModelFile): Promise<HeadStore> {
    return HeadStore.of(this.#modelsFolder, file);
  }

  /** Trains the target's heads for skipping layers. Other calls get their turn between its steps, and it resumes. */
  async calibrate(
    setup: EngineSetup,
    { signal, onEvent, effort }: Options<CalibrationProgress> & { effort?: Effort } = {},
  ): Promise<CalibrationResult> {
    for (;;) {
      const step = await this.#inTurn(signal, async () => {
        await this.#load(setup, { signal });
        return this.#process.call('calibrate', effort ?? null, { signal });
      });
      if (step.done) return step.value;
      onEvent?.(step.value);
    }
  }

  /** Writes the side file for this setup's plan. From then on, loading keeps it up to date. */
  repack(setup: EngineSetup, options: Options<LoadEvent> = {}): Promise<Plan> {
    return this.#inTurn(options.signal, async () => {
      const folder = sideFileFolder(this.#modelsFolder, setup.weights.target);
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
      this.#turns
        .run(async () => {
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
    const key = weightsKey(setup);
    if (this.#setup && weightsKey(this.#setup) !== key) await this.#process.stop();
    this.#setup = setup;
    const load = (files: EngineSetup): Promise<LoadedModel> =>
      this.#survivingGpu(files, options, (usable, watched) => this.#process.call('load', usable, watched));
    if (this.#crashedDrafts.has(key)) {
      const model = await load(withoutDraft(setup));
      return { ...model, notes: [...model.notes, DRAFT_CRASHED] };
    }
    return load(setup).catch((error: unknown) => {
      if (!draftFileOf(setup) || toFailure(error).code !== 'crashed') throw error;
      return this.#withoutDraft(setup, () => this.#load(setup, options));
    });
  }

  /** If the work fails without the draft too, the draft was not the cause. */
  async #withoutDraft<Result>(setup: EngineSetup, work: () => Promise<Result>): Promise<Result> {
    this.#crashedDrafts.add(weightsKey(setup));
    try {
      return await work();
    } catch (error) {
      this.#crashedDrafts.delete(weightsKey(setup));
      throw error;
    }
  }

  /** A driver can take the whole process down. The CPU is then used until Carrel is started again. */
  async #survivingGpu<Result extends { notes: string[] }>(
    setup: EngineSetup,
    options: Options<LoadEvent>,
    call: (setup: EngineSetup, options: Options<LoadEvent>) => Promise<Result>,
  ): Promise<Result> {
    if (this.#closed) throw new CarrelError('cancelled', 'Cancelled.');
    const withoutGpu = async (): Promise<Result> => {
      const result = await call(onCpu(setup), options);
      result.notes.unshift('The CPU is used, because the engine crashed while starting the GPU.');
      return result;
    };
    if (this.#gpuCrashed) return withoutGpu();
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
    const result = await withoutGpu();
    this.#gpuCrashed = true;
    return result;
  }
}
