import { randomInt } from 'node:crypto';
import { CarrelError, toFailure } from '../errors.ts';
import { withoutUnset } from '../unset.ts';
import type { Call } from '../worker/protocol.ts';
import { capacityFor, draftNodes } from './capacity.ts';
import { decode } from './decode.ts';
import { Drafting } from './drafting.ts';
import { badFormat } from './grammar/gbnf.ts';
import { replyGrammar } from './grammar/reply.ts';
import { openGrammar } from './llama/constraint.ts';
import { cancelWith, LlamaModel } from './llama/model.ts';
import { draftLoadOptions } from './load-options.ts';
import { modelStamp } from './model-stamp.ts';
import { type Prepared, prepareToLoad } from './prepare.ts';
import { THINK_OPEN } from './reasoning.ts';
import { constrained } from './samplers/constrained.ts';
import { DEFAULT_SAMPLING } from './samplers/sampler.ts';
import type { TreeModel } from './tree-model.ts';
import type { EngineEvent, EngineSetup, GenerateRequest, Generation, LoadEvent, LoadedModel } from './types.ts';

const DEFAULT_MAX_TOKENS = 512;

/** A loaded target and its draft, with their caches. */
export class Session {
  readonly info: LoadedModel;
  readonly target: LlamaModel;
  readonly #draft?: LlamaModel;
  readonly #prepared: Prepared;
  readonly #looksUp: boolean;
  readonly #drafting: Drafting;
  #cache?: { treeSize: number; target: TreeModel };

  private constructor(setup: EngineSetup, prepared: Prepared, target: LlamaModel, draft?: LlamaModel) {
    const { plan } = prepared;
    this.#prepared = prepared;
    this.target = target;
    this.#draft = draft;
    this.#drafting = new Drafting(setup, plan);
    this.#looksUp = setup.lookup ?? false;
    if (!target.facts.readsDirectly) {
      plan.notes.push('This disk has no direct reads, so layers stream through the file cache.');
    }
    this.info = {
      name: plan.model,
      architecture: target.file.architecture,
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
      const session = await Session.#load({ ...setup, device: 'cpu' }, call);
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
      if (!setup.draftIfFaster || signal.aborted) throw error;
      plan.notes.push(`No draft was used. ${toFailure(error).message}`);
    }
    const session = new Session(setup, prepared, target, draft);
    await session.#cacheFor(session.#treeSize());
    loaded.move();
    return session;
  }

  /** False once a model file has been replaced, changed or removed. */
  get isCurrent(): boolean {
    const { target, draft } = this.#prepared;
    return [target, draft].every((header) => !header || modelStamp(header.file) === header.stamp);
  }

  async generate(request: GenerateRequest, { signal, emit }: Call<EngineEvent>): Promise<Generation> {
    const { tokenizer } = this.target;
    const { tokens: prompt, isReasoning } = tokenizer.read(request.prompt);
    const { contextSize, plan } = this.info;
    if (prompt.length === 0) throw new CarrelError('prompt-empty', 'The prompt is empty.');
    if (prompt.length > contextSize) {
      const message = `The prompt has ${prompt.length} tokens, and the model’s context holds ${contextSize}.`;
      throw new CarrelError('prompt-too-long', message);
    }

    const { list } = request;
    const treeSize = this.#treeSize(Math.max(request.treeSize ?? plan.treeSize, list ? list.drafts * list.length : 0));
    const target = await this.#cacheFor(treeSize);
    const sampling = { ...DEFAULT_SAMPLING, ...withoutUnset(request.sampling ?? {}) };
    const seed = request.seed ?? randomInt(2 ** 32);
    const { drafter, sampler, correction, notes } = this.#drafting.forAnswer(request, treeSize, sampling, seed);
    const vocabulary = tokenizer.vocabulary(request.prompt);
    const grammar = this.#grammarFor(request, isReasoning);
    using constraint = grammar ? openGrammar(this.target.native, grammar, vocabulary.isHidden) : undefined;
    using _target = cancelWith(signal, this.target.native);
    using _draft = cancelWith(signal, this.#draft?.native);
    const generation = await decode({
      target,
      drafter,
      sampler: constraint ? constrained(sampler, constraint) : sampler,
      vocabulary,
      prompt,
      opening: isReasoning ? THINK_OPEN : undefined,
      treeSize,
      maxTokens: request.maxTokens ?? DEFAULT_MAX_TOKENS,
      stop: [...(request.stop ?? []), ...tokenizer.stops(request.prompt)],
      signal,
      emit,
    });
    generation.notes.push(...notes);
    const learning = correction?.stats();
    return learning
      ? { ...generation, stats: { ...generation.stats, learning }, head: correction?.save() }
      : generation;
  }

  close(): void {
    this.target.close();
    this.#draft?.close();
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
    return !this.target.facts.isRecurrent && (this.#looksUp || this.#draft?.facts.isRecurrent === false) ? wanted : 0;
  }

  /** A larger tree than before needs new caches, which lose the cached prompt. */
  async #cacheFor(treeSize: number): Promise<TreeModel> {
    if (this.#cache && this.#cache.treeSize >= treeSize) return this.#cache.target;
    this.#cache = undefined;
    const { plan } = this.info;
    const { facts } = this.target;
    const target = await this.target.open(capacityFor(facts, plan.contextSize, treeSize, plan.promptBatch), plan);
    const draftContext = Math.min(plan.contextSize, this.#prepared.draft?.shape.trainedContext ?? 0);
    const draft = await this.#draft?.open(
      capacityFor(facts, draftContext, draftNodes(treeSize), plan.promptBatch),
      plan,
    );
    this.#drafting.setDraftCache(this.#draft?.facts.isRecurrent ? undefined : draft);
    this.#cache = { treeSize, target };
    return target;
  }
}
