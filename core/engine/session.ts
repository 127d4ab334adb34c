import { randomInt } from 'node:crypto';
import { CarrelError, toFailure } from '../base/errors.ts';
import { withoutUnset } from '../base/unset.ts';
import type { Call } from '../base/worker/protocol.ts';
import type { DecodeJob } from './decode.ts';
import { badFormat } from './grammar/gbnf.ts';
import { replyGrammar } from './grammar/reply.ts';
import { Interludes, isShort } from './interludes.ts';
import { openGrammar } from './llama/constraint.ts';
import { cancelWith, LlamaModel } from './llama/model.ts';
import { draftLoadOptions, sharedWithCopy } from './load-options.ts';
import { modelStamp } from './model-stamp.ts';
import { nodesFor, writeInMode } from './modes.ts';
import { type Prepared, prepare, prepareToLoad } from './prepare.ts';
import { THINK_OPEN } from './reasoning.ts';
import { DEFAULT_SAMPLING } from './samplers/sampler.ts';
import { scoreText } from './score.ts';
import { SessionCache } from './session-cache.ts';
import { draftFileOf, onCpu, planKey } from './setup.ts';
import type { Effort } from './skipping/calibrate.ts';
import { type Training, train } from './skipping/training.ts';
import { readStates } from './states.ts';
import { sharedPrefix } from './tree-model.ts';
import type {
  EngineEvent,
  EngineSetup,
  GenerateRequest,
  Generation,
  LoadEvent,
  LoadedModel,
  Prompt,
  ReadAhead,
  ScoredToken,
  TokenStates,
} from './types.ts';
import { weighLabels } from './weigh.ts';

const DEFAULT_MAX_TOKENS = 512;
const SCORED_AT_ONCE = 63;
const READ_AHEAD_AT_ONCE = 60;

/** A loaded target and its draft, with their caches. */
export class Session {
  readonly info: LoadedModel;
  readonly target: LlamaModel;
  readonly interludes = new Interludes();
  readonly #draft?: LlamaModel;
  readonly #prepared: Prepared;
  readonly #setup: EngineSetup;
  readonly #cache: SessionCache;
  #training?: Training;

  private constructor(setup: EngineSetup, prepared: Prepared, target: LlamaModel, draft?: LlamaModel) {
    const { plan } = prepared;
    this.#prepared = prepared;
    this.target = target;
    this.#draft = draft;
    this.#setup = setup;
    this.#cache = new SessionCache(setup, prepared, { target, draft });
    if (!target.facts.readsDirectly) {
      plan.notes.push('This disk has no direct reads, so layers stream through the file cache.');
    }
    this.info = {
      name: plan.model,
      architecture: target.file.architecture,
      parameters: target.file.tensors.reduce((sum, { shape }) => sum + shape.reduce((a, b) => a * b, 1), 0),
      kind: target.tokenizer.kind,
      contextSize: plan.contextSize,
      canThink: target.tokenizer.canThink,
      callSyntax: target.tokenizer.callSyntax,
      draftName: draft && plan.draft,
      layers: plan.layers.length,
      streamedLayers: plan.layers.filter(({ home }) => home === 'disk').length,
      plan,
      notes: plan.notes,
    };
  }

  /** Whatever fails with a GPU in play is tried again on the CPU. */
  static async open(setup: EngineSetup, call: Call<LoadEvent>): Promise<Session> {
    let triedGpu = false;
    const emit = (event: LoadEvent): void => {
      triedGpu ||= event.type === 'gpu';
      call.emit(event);
    };
    try {
      return await Session.#load(setup, { ...call, emit });
    } catch (error) {
      if (!triedGpu || call.signal.aborted) throw error;
      const session = await Session.#load(onCpu(setup), call);
      session.info.notes.unshift(`The CPU is used, because the GPU failed. ${toFailure(error).message}`);
      return session;
    }
  }

  static async #load(setup: EngineSetup, call: Call<LoadEvent>): Promise<Session> {
    const prepared = await prepareToLoad(setup, call);
    const { plan, load } = prepared;
    const { signal } = call;
    using loaded = new DisposableStack();
    const target = loaded.adopt(await LlamaModel.load(prepared.target.file, { ...load, signal }), (model) =>
      model.close(),
    );
    let draft: LlamaModel | undefined;
    try {
      if (prepared.draft) {
        const { file, conversions } = prepared.draft;
        const shared = plan.draftIsSelf ? sharedWithCopy(file, plan) : [];
        draft = await LlamaModel.load(file, {
          ...draftLoadOptions(conversions, plan.device, shared),
          lender: target,
          signal,
        });
        loaded.adopt(draft, (model) => model.close());
      }
    } catch (error) {
      if (!setup.weights.draft?.ifFaster || signal.aborted) throw error;
      plan.notes.push(`No draft was used. ${toFailure(error).message}`);
    }
    const session = new Session(setup, prepared, target, draft);
    await session.#cache.turnTo([]);
    loaded.move();
    return session;
  }

  /** The same weights under another cache or way of decoding. Nothing if they would have to be loaded anew for it. */
  async under(setup: EngineSetup, call: Call<LoadEvent>): Promise<Session | undefined> {
    const before = this.#setup;
    const isRequired = ({ weights, decoding }: EngineSetup): boolean =>
      !weights.draft?.ifFaster && decoding?.treeSize !== 0;
    const lacksDraft = !this.#draft && draftFileOf(setup) && isRequired(setup) && !isRequired(before);
    if (!this.#isCurrent || lacksDraft) return undefined;
    if (planKey(setup) === planKey(before)) return this;
    const { plan } = this.info;
    const held = { ...plan, draft: this.#draft?.file.name };
    try {
      const session = new Session(
        setup,
        await prepare(setup, call, { outgoing: plan, held }),
        this.target,
        this.#draft,
      );
      await session.#cache.turnTo([]);
      return session;
    } catch {
      // There is no room beside the weights as they lie, so more of them must stream.
      return undefined;
    }
  }

  /** False once a model file has been replaced, changed or removed. */
  get #isCurrent(): boolean {
    const { target, draft } = this.#prepared;
    return [target, draft].every((header) => !header || modelStamp(header.file) === header.stamp);
  }

  async generate(request: GenerateRequest, { signal, emit }: Call<EngineEvent>): Promise<Generation> {
    const { tokenizer } = this.target;
    const { tokens: prompt, isReasoning } = tokenizer.read(request.prompt);
    const { plan, kind } = this.info;
    const { drafting, skipper, shelves } = this.#cache;
    if (prompt.length === 0) throw new CarrelError('prompt-empty', 'The prompt is empty.');
    this.#requireRoom(prompt.length);

    const { list, cacheFolder } = request;
    const vocabulary = tokenizer.vocabulary(request.prompt);
    const grammar = this.#grammarFor(request, isReasoning);
    const isPlain = !grammar && !list && !request.speed && !request.learning;
    using admits = isPlain && !isShort(request) ? this.interludes.open() : undefined;
    const nodes = [request.treeSize ?? plan.treeSize, list ? list.drafts * list.length : 0, nodesFor(request, kind)];
    const treeSize = this.#cache.treeSize(Math.max(...nodes));
    const target = await this.#cache.turnTo(prompt, treeSize, cacheFolder);
    using constraint = grammar ? openGrammar(this.target.native, grammar, vocabulary.isHidden) : undefined;
    using cancelling = this.#cancelWith(signal);
    const sampling = { ...DEFAULT_SAMPLING, ...withoutUnset(request.sampling ?? {}) };
    const seed = request.seed ?? randomInt(2 ** 32);
    const interlude: DecodeJob['interlude'] = admits && {
      isDue: () => this.interludes.isDue && shelves.canHold(target),
      run: async (text) => {
        await cancelling.apart(() => this.interludes.runNext());
        await (await this.#cache.turnTo(text, treeSize, cacheFolder)).read(text.slice(0, -1));
        drafting.forAnswer(request, treeSize, sampling, seed).drafter?.begin(text);
      },
    };
    const reply = {
      ...{ target, vocabulary, prompt, signal, emit },
      opening: isReasoning ? THINK_OPEN : undefined,
      maxTokens: request.maxTokens ?? DEFAULT_MAX_TOKENS,
      stop: [...(request.stop ?? []), ...tokenizer.stops(request.prompt)],
    };
    const generation = await writeInMode({
      ...{ request, reply, kind, sampling, seed, treeSize },
      ...{ constraint, drafting, skipper, interlude },
    });

    const { stats, notes, finish } = generation;
    notes.push(...this.#cache.notes);
    if (stats.steps.some(({ skipped }) => skipped)) stats.layers = this.info.layers;
    if (finish === 'cancelled') return generation;
    if (isPlain && request.treeSize === undefined) this.#prepared.experience.learn(plan, stats);
    if (cacheFolder) {
      const length = cacheFolder.dropsLastTurn ? tokenizer.opening(request.prompt, '').length : Infinity;
      await shelves.store(target, length, cacheFolder);
    }
    return generation;
  }

  /** Puts into the cache all of the prompt that stays the same when its last turn grows. */
  async readAhead({ prompt, cacheFolder }: ReadAhead, signal: AbortSignal): Promise<void> {
    const { kind, plan } = this.info;
    if (kind === 'text-to-text' || this.target.facts.isRecurrent) return;
    const tokens = this.target.tokenizer.opening(prompt);
    this.#requireRoom(tokens.length);
    const target = await this.#cache.turnTo(tokens, undefined, cacheFolder);
    using _ = this.#cancelWith(signal);
    // A pass that is cancelled is lost, but a streamed model pays for each one.
    const step = plan.diskBytesPerSecond ? plan.promptBatch : READ_AHEAD_AT_ONCE;
    for (let read = sharedPrefix(target.text, tokens); read < tokens.length; read += step) {
      await target.read(tokens.slice(0, read + step));
    }
  }

  async score(prompt: Prompt, text: string, signal: AbortSignal): Promise<ScoredToken[]> {
    const { tokenizer, native } = this.target;
    const [asked, said] = [tokenizer.encode(prompt), native.tokenize(text, false).length];
    this.#requireRoom(this.info.kind === 'text-to-text' ? Math.max(asked.length, said) : asked.length + said);
    const cache = await this.#cache.turnTo(asked, SCORED_AT_ONCE);
    using _ = this.#cancelWith(signal);
    return await scoreText(this.target, cache, prompt, text);
  }

  async weigh(prompt: Prompt, labels: string[][], signal: AbortSignal): Promise<number[]> {
    const tokens = this.target.tokenizer.encode(prompt);
    this.#requireRoom(tokens.length);
    const cache = await this.#cache.turnTo(tokens);
    using _ = this.#cancelWith(signal);
    return await weighLabels(this.target, cache, tokens, labels);
  }

  async states(text: string, layer: number, signal: AbortSignal): Promise<TokenStates> {
    if (this.info.plan.device !== 'cpu') {
      throw new CarrelError('model-unsupported', 'A model’s layers can search only on the CPU. Set the device to CPU.');
    }
    const cache = await this.#cache.turnTo([]);
    using _ = this.#cancelWith(signal);
    return await readStates(this.target, cache, text, layer);
  }

  /** One step of calibration, so that a question need not wait for the rest. */
  async calibrate(effort: Effort | undefined, signal: AbortSignal): ReturnType<Training['next']> {
    const { skipper } = this.#cache;
    const training =
      this.#training ?? train(this.target, () => this.#cache.forTraining(), await skipper.store(), effort);
    using _ = this.#cancelWith(signal);
    this.#training = undefined;
    skipper.forget();
    const step = await training.next();
    if (step.done) this.#cache.close();
    else this.#training = training;
    return step;
  }

  forgetTexts(): void {
    this.#cache.forgetTexts();
  }

  /** The signal ends the passes of both models, except those of work that is done `apart`. */
  #cancelWith(signal: AbortSignal): Disposable & { apart(work: () => Promise<void>): Promise<void> } {
    const arm = (): Disposable[] => [this.target, this.#draft].map((model) => cancelWith(signal, model?.native));
    let armed = arm();
    const disarm = (): void => {
      for (const each of armed) each[Symbol.dispose]();
    };
    return {
      [Symbol.dispose]: disarm,
      async apart(work) {
        disarm();
        await work();
        armed = arm();
      },
    };
  }

  close(): void {
    this.target.close();
    this.#draft?.close();
  }

  #requireRoom(tokens: number): void {
    const { contextSize } = this.info;
    if (tokens <= contextSize) return;
    throw new CarrelError(
      'prompt-too-long',
      `The prompt has ${tokens} tokens, and the model’s context holds ${contextSize}.`,
    );
  }

  #grammarFor({ prompt, format = {} }: GenerateRequest, isReasoning: boolean): string | undefined {
    const { tools = [], thinking = false } = 'turns' in prompt ? prompt : {};
    if (!format.schema && tools.length === 0) return undefined;
    const { kind, canThink, callSyntax } = this.target.tokenizer;
    if (kind === 'text-to-text')
      throw badFormat(`${this.info.name} cannot write JSON or call tools. A chat model can.`);
    const reasoning = isReasoning ? 'begun' : thinking && canThink ? 'optional' : 'no';
    return replyGrammar({ ...format, tools, syntax: callSyntax, reasoning });
  }
}
