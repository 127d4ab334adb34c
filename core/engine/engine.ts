import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { toFailure } from '../base/errors.ts';
import { resolvePaths } from '../base/paths.ts';
import { type CallOptions, WorkerProcess } from '../base/worker/process.ts';
import type { ModelFile } from '../gguf/inspect.ts';
import { cancelled, EngineTurns } from './engine-turns.ts';
import { sideFileFolder } from './folders.ts';
import { isShort } from './interludes.ts';
import { Replay } from './replay.ts';
import { draftFileOf, onCpu, planKey, weightsKey, withoutDraft } from './setup.ts';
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
  ReadAhead,
  ReadSpan,
  ScoredToken,
  TokenStates,
} from './types.ts';
import type { EngineMethods } from './worker.ts';

type Options<Event = never> = Omit<CallOptions<Event>, 'timeoutMs'>;

const DRAFT_CRASHED = 'No draft model is used until Carrel restarts, because the engine crashed with it.';

/** Runs models in a process of their own. Calls wait their turn, and a crash costs only the one that was running. */
export class Engine implements AsyncDisposable {
  readonly #modelsFolder: string;
  readonly #process: WorkerProcess<EngineMethods>;
  readonly #turns = new EngineTurns(() => this.#process.stop());
  #setup: EngineSetup | undefined;
  readonly #crashedDrafts = new Set<string>();
  #gpuCrashed = false;
  #answering: { setup: EngineSetup; model: LoadedModel } | undefined;

  /** Measurements and side files are kept in `modelsFolder`. */
  constructor(modelsFolder = resolvePaths().models) {
    this.#modelsFolder = modelsFolder;
    const env = { CARREL_MODELS: modelsFolder };
    this.#process = new WorkerProcess({ label: 'The engine', entry: new URL('./worker', import.meta.url), env });
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  /** A long answer is being written, between whose steps a short request can run. */
  get isAnswering(): boolean {
    return this.#answering !== undefined;
  }

  /** Frees the models' memory after so long without a call. 0 is never. */
  unloadAfter(restMs: number): void {
    this.#turns.stopAfter(restMs);
  }

  /** What loading this setup would do. It loads nothing, and waits its turn only if the machine must be timed. */
  async plan(setup: EngineSetup, { signal, measureAgain }: Options & { measureAgain?: boolean } = {}): Promise<Plan> {
    const planned = (isBusy: boolean): Promise<Plan> =>
      this.#survivingGpu(setup, { signal }, (usable, options) =>
        this.#process.call('plan', { setup: usable, measureAgain, isBusy }, options),
      );
    const atOnce = this.#turns.isBusy && this.pid && !measureAgain && (await planned(true).catch(() => undefined));
    return atOnce || this.#turns.after(signal, () => planned(false));
  }

  async load(setup: EngineSetup, options: Options<LoadEvent> = {}): Promise<LoadedModel> {
    return this.#answeringUnder(setup) ?? this.#withModel(setup, options, async (model) => model);
  }

  /** Loads the setup because it will soon be needed. A call for other weights cancels that. */
  loadAhead(setup: EngineSetup): Promise<void> {
    return this.#turns.inAdvance((signal) => this.#load(setup, { signal }), { serves: weightsKey(setup) });
  }

  /** Reads a prompt that is still being typed, until any other call comes. */
  readAhead(request: ReadAhead, { signal: given }: Options = {}): Promise<void> {
    const read = async (signal: AbortSignal): Promise<void> => {
      await this.#load(request.setup, { signal });
      await this.#process.call('readAhead', request, { signal });
    };
    return this.#turns.inAdvance(read, { signal: given });
  }

  /** Empties the caches in memory, once a text that may be in them has been erased. */
  forgetTexts(): void {
    if (this.pid)
      this.#inTurn(undefined, async () => this.pid && this.#process.call('forgetTexts', null), this.#setup).catch(
        () => {},
      );
  }

  countTokens(setup: EngineSetup, prompts: Prompt[], { signal }: Options = {}): Promise<number[]> {
    const count = (): Promise<number[]> => this.#process.call('countTokens', prompts);
    return this.#answeringUnder(setup) ? count() : this.#withModel(setup, { signal }, count);
  }

  /** Once the model is loaded, an abort resolves with the text so far. */
  async generate(request: GenerateRequest, { signal, onEvent }: Options<EngineEvent> = {}): Promise<Generation> {
    const { setup } = request;
    const seeded = { ...request, seed: request.seed ?? randomInt(2 ** 32) };
    const replay = new Replay(onEvent);
    const watched = { signal, onEvent: replay.receive };
    const stepsIn = isShort(request) && this.#answeringUnder(setup) && !signal?.aborted;
    const interjected = stepsIn && (await this.#process.call('interject', seeded, watched));
    if (interjected) return interjected;

    const again = async (): Promise<Generation> => {
      await this.#load(setup, { signal });
      return this.#process.call('generate', seeded, watched);
    };
    return this.#withModel(setup, { signal }, async (model) => {
      try {
        if (!isShort(request)) this.#answering = { setup, model };
        return await this.#process.call('generate', seeded, watched).finally(() => {
          this.#answering = undefined;
        });
      } catch (error) {
        if (!model.draftName || toFailure(error).code !== 'crashed' || signal?.aborted) throw error;
        // The same seed gives the same text without the draft, so the answer can go on where it broke off.
        replay.restart();
        const generation = await this.#withoutDraft(setup, again);
        if (replay.diverged) throw error;
        return { ...generation, notes: [...generation.notes, DRAFT_CRASHED] };
      }
    });
  }

  /** The chance that the target gives each token of `text`, as its reply to the prompt. */
  score(setup: EngineSetup, prompt: Prompt, text: string, { signal }: Options = {}): Promise<ScoredToken[]> {
    return this.#withModel(setup, { signal }, () => this.#process.call('score', { prompt, text }, { signal }));
  }

  weigh(setup: EngineSetup, prompt: Prompt, labels: string[][], { signal }: Options = {}): Promise<number[]> {
    return this.#withModel(setup, { signal }, () => this.#process.call('weigh', { prompt, labels }, { signal }));
  }

  /** The target's states after so many layers. If it is loaded under another setup, that one serves. */
  states(setup: EngineSetup, text: string, layer: number, { signal }: Options = {}): Promise<TokenStates> {
    return this.#inTurn(
      signal,
      async () => {
        const isLoaded =
          this.#setup?.weights.target === setup.weights.target && this.#setup.weights.device === setup.weights.device;
        await this.#load((isLoaded && this.#setup) || setup, { signal });
        return this.#process.call('states', { text, layer }, { signal });
      },
      setup,
    );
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
    return this.#turns.after(undefined, () => this.#process.call('describe', null));
  }

  async close(): Promise<void> {
    this.#turns.isClosed = true;
    await this.#process.stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #inTurn<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>, setup?: EngineSetup): Promise<Result> {
    return this.#turns.run(signal, work, setup && weightsKey(setup));
  }

  /** In its turn, with the setup loaded. */
  #withModel<Result>(
    setup: EngineSetup,
    options: Options<LoadEvent>,
    work: (model: LoadedModel) => Promise<Result>,
  ): Promise<Result> {
    return this.#inTurn(options.signal, async () => work(await this.#load(setup, options)), setup);
  }

  /** The model, if it is writing an answer under this very setup. */
  #answeringUnder(setup: EngineSetup): LoadedModel | undefined {
    const { setup: running, model } = this.#answering ?? {};
    return running && weightsKey(running) === weightsKey(setup) && planKey(running) === planKey(setup)
      ? model
      : undefined;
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
    if (this.#turns.isClosed) throw cancelled();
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
