import { randomInt } from 'node:crypto';
import { CarrelError, toFailure } from '../base/errors.ts';
import { withoutUnset } from '../base/unset.ts';
import type { Call } from '../base/worker/protocol.ts';
import { capacityFor, draftNodes } from './capacity.ts';
import { Drafting } from './drafting.ts';
import { badFormat } from './grammar/gbnf.ts';
import { replyGrammar } from './grammar/reply.ts';
import { openGrammar } from './llama/constraint.ts';
import { cancelWith, LlamaModel } from './llama/model.ts';
import { draftLoadOptions } from './load-options.ts';
import { modelStamp } from './model-stamp.ts';
import { nodesFor, writeInMode } from './modes.ts';
import { type Prepared, prepare, prepareToLoad } from './prepare.ts';
import { THINK_OPEN } from './reasoning.ts';
import { DEFAULT_SAMPLING } from './samplers/sampler.ts';
import { scoreText } from './score.ts';
import { draftFileOf, onCpu, planKey } from './setup.ts';
import type { Effort } from './skipping/calibrate.ts';
import { Skipper } from './skipping/skipper.ts';
import { SUBJECT_CAPACITY } from './skipping/subject.ts';
import { type Training, train } from './skipping/training.ts';
import { readStates } from './states.ts';
import type { TreeModel } from './tree-model.ts';
import type {
  EngineEvent,
  EngineSetup,
  GenerateRequest,
  Generation,
  LoadEvent,
  LoadedModel,
  Prompt,
  ScoredToken,
  TokenStates,
} from './types.ts';
import { weighLabels } from './weigh.ts';

const DEFAULT_MAX_TOKENS = 512;
const SCORED_AT_ONCE = 63;

/** A loaded target and its draft, with their caches. */
export class Session {
  readonly info: LoadedModel;
  readonly target: LlamaModel;
  readonly #draft?: LlamaModel;
  readonly #prepared: Prepared;
  readonly #setup: EngineSetup;
  readonly #skipper: Skipper;
  readonly #drafting: Drafting;
  /** The model has one cache at a time. */
  #cache?: { treeSize: number; target: TreeModel; notes: string[] };
  #trainingCache?: TreeModel;
  #training?: Training;

  private constructor(setup: EngineSetup, prepared: Prepared, target: LlamaModel, draft?: LlamaModel) {
    const { plan } = prepared;
    this.#prepared = prepared;
    this.target = target;
    this.#draft = draft;
    this.#drafting = new Drafting(setup, plan);
    this.#setup = setup;
    this.#skipper = new Skipper(target, plan);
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
        draft = await LlamaModel.load(file, { ...draftLoadOptions(conversions, plan.device), signal });
        loaded.adopt(draft, (model) => model.close());
      }
    } catch (error) {
      if (!setup.weights.draft?.ifFaster || signal.aborted) throw error;
      plan.notes.push(`No draft was used. ${toFailure(error).message}`);
    }
    const session = new Session(setup, prepared, target, draft);
    await session.#cacheFor(session.#treeSize());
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
      await session.#cacheFor(session.#treeSize());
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
    if (prompt.length === 0) throw new CarrelError('prompt-empty', 'The prompt is empty.');
    this.#requireRoom(prompt.length);

    const { list } = request;
    const nodes = [request.treeSize ?? plan.treeSize, list ? list.drafts * list.length : 0, nodesFor(request, kind)];
    const treeSize = this.#treeSize(Math.max(...nodes));
    const target = await this.#cacheFor(treeSize);
    const vocabulary = tokenizer.vocabulary(request.prompt);
    const grammar = this.#grammarFor(request, isReasoning);
    using constraint = grammar ? openGrammar(this.target.native, grammar, vocabulary.isHidden) : undefined;
    using _target = cancelWith(signal, this.target.native);
    using _draft = cancelWith(signal, this.#draft?.native);
    const generation = await writeInMode({
      request,
      reply: {
        target,
        vocabulary,
        prompt,
        opening: isReasoning ? THINK_OPEN : undefined,
        maxTokens: request.maxTokens ?? DEFAULT_MAX_TOKENS,
        stop: [...(request.stop ?? []), ...tokenizer.stops(request.prompt)],
        signal,
        emit,
      },
      kind,
      sampling: { ...DEFAULT_SAMPLING, ...withoutUnset(request.sampling ?? {}) },
      seed: request.seed ?? randomInt(2 ** 32),
      treeSize,
      constraint,
      drafting: this.#drafting,
      skipper: this.#skipper,
    });
    generation.notes.push(...(this.#cache?.notes ?? []));
    if (generation.stats.steps.some(({ skipped }) => skipped)) generation.stats.layers = this.info.layers;
    return generation;
  }

  async score(prompt: Prompt, text: string, signal: AbortSignal): Promise<ScoredToken[]> {
    const { tokenizer, native } = this.target;
    const [asked, said] = [tokenizer.encode(prompt).length, native.tokenize(text, false).length];
    this.#requireRoom(this.info.kind === 'text-to-text' ? Math.max(asked, said) : asked + said);
    const cache = await this.#cacheFor(SCORED_AT_ONCE);
    using _ = cancelWith(signal, native);
    return await scoreText(this.target, cache, prompt, text);
  }

  async weigh(prompt: Prompt, labels: string[][], signal: AbortSignal): Promise<number[]> {
    const tokens = this.target.tokenizer.encode(prompt);
    this.#requireRoom(tokens.length);
    const cache = await this.#cacheFor(this.#treeSize());
    using _ = cancelWith(signal, this.target.native);
    return await weighLabels(this.target, cache, tokens, labels);
  }

  async states(text: string, layer: number, signal: AbortSignal): Promise<TokenStates> {
    if (this.info.plan.device !== 'cpu') {
      throw new CarrelError('model-unsupported', 'A model’s layers can search only on the CPU. Set the device to CPU.');
    }
    const cache = await this.#cacheFor(this.#treeSize());
    using _ = cancelWith(signal, this.target.native);
    return await readStates(this.target, cache, text, layer);
  }

  /** One step of calibration, so that a question need not wait for the rest. */
  async calibrate(effort: Effort | undefined, signal: AbortSignal): ReturnType<Training['next']> {
    const cache = async (): Promise<TreeModel> => {
      this.#cache = undefined;
      this.#trainingCache ??= await this.target.open(SUBJECT_CAPACITY, this.info.plan);
      return this.#trainingCache;
    };
    const training = this.#training ?? train(this.target, cache, await this.#skipper.store(), effort);
    using _ = cancelWith(signal, this.target.native);
    this.#training = undefined;
    this.#skipper.forget();
    const step = await training.next();
    if (step.done) this.#cache = undefined;
    else this.#training = training;
    return step;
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

  /** The plan knows most recurrent models by their header. Only llama.cpp knows them all. */
  #treeSize(wanted = this.info.plan.treeSize): number {
    return !this.target.facts.isRecurrent &&
      (this.#setup.decoding?.lookup || (this.#prepared.draft && !this.#draft?.facts.isRecurrent && this.#draft))
      ? wanted
      : 0;
  }

  /** A larger tree than before needs new caches, which lose the cached prompt. */
  async #cacheFor(treeSize: number): Promise<TreeModel> {
    if (this.#cache && this.#cache.treeSize >= treeSize) return this.#cache.target;
    this.#cache = this.#trainingCache = undefined;
    const { plan } = this.info;
    const { facts } = this.target;
    const target = await this.target.open(capacityFor(facts, plan.contextSize, treeSize, plan.promptBatch), plan);
    const draftContext = Math.min(plan.contextSize, this.#prepared.draft?.shape.trainedContext ?? 0);
    const draftCapacity = capacityFor(facts, draftContext, draftNodes(treeSize), plan.promptBatch);
    const draft = this.#prepared.draft && (await this.#draft?.open(draftCapacity, plan));
    this.#drafting.setDraftCache(this.#draft?.facts.isRecurrent ? undefined : draft);
    this.#cache = { treeSize, target, notes: await this.#offerSkipDraft(target) };
    return target;
  }

  /** Gives the reason if it was named and cannot be had. */
  async #offerSkipDraft(target: TreeModel): Promise<string[]> {
    const { draft } = this.#setup.weights;
    const isNamed = draft?.kind === 'layers' && !draft.ifFaster;
    this.#drafting.setSkipDrafter(undefined);
    if (!(isNamed || draft?.ifFaster) || this.#draft) return [];
    try {
      const found = await this.#skipper.drafter(target);
      if (isNamed || found.gain > 0) this.#drafting.setSkipDrafter(found);
      return [];
    } catch (error) {
      return isNamed ? [`No layers were skipped for drafting. ${toFailure(error).message}`] : [];
    }
  }
}
