import { randomInt } from 'node:crypto';
import { statSync } from 'node:fs';
import { CarrelError } from '../errors.ts';
import { draftMismatch, roleOf } from '../models/compatibility.ts';
import { inspectModel } from '../models/inspect.ts';
import type { Call } from '../worker/protocol.ts';
import { capacityFor, contextFor } from './capacity.ts';
import { decode } from './decode.ts';
import { ModelDrafter } from './drafters/model-drafter.ts';
import { cancelWith, LlamaModel } from './llama/model.ts';
import { place } from './placement.ts';
import { createSampler, DEFAULT_SAMPLING } from './samplers/sampler.ts';
import type { TreeModel } from './tree-model.ts';
import type { EngineEvent, EngineSetup, GenerateRequest, Generation, LoadedModel } from './types.ts';

const DEFAULT_MAX_TOKENS = 512;

/** A loaded target and its draft, with their caches. */
export class Session {
  readonly info: LoadedModel;
  readonly target: LlamaModel;
  readonly #draft?: LlamaModel;
  readonly #stamp: string;
  #caches?: { treeSize: number; target: TreeModel; draft?: TreeModel };

  private constructor(info: LoadedModel, target: LlamaModel, draft?: LlamaModel) {
    this.info = info;
    this.target = target;
    this.#draft = draft;
    this.#stamp = this.#fileStamp();
  }

  static async open(setup: EngineSetup, signal: AbortSignal): Promise<Session> {
    const file = await inspectModel(setup.target);
    if (roleOf(file) !== 'generate') {
      throw new CarrelError('model-unsupported', `${file.name} is a search model and does not write text.`);
    }
    const draftFile = setup.draft === undefined ? undefined : await inspectModel(setup.draft);
    const mismatch = draftFile && draftMismatch(file, draftFile);
    if (mismatch) throw new CarrelError('draft-mismatch', mismatch);

    const { layers, streamed, notes } = place(file, setup.memoryBytes);
    const target = await LlamaModel.load(file, { streamed, signal });
    const contextSize = contextFor(file, setup.contextSize);
    if (contextSize < (setup.contextSize ?? 0))
      notes.push(`${file.name} has a context of ${contextSize} tokens at most.`);
    if (!target.facts.readsDirectly)
      notes.push('This disk has no direct reads, so layers stream through the file cache.');

    let draft: LlamaModel | undefined;
    try {
      if (draftFile && !target.facts.isRecurrent) draft = await LlamaModel.load(draftFile, { signal });
    } catch (error) {
      target.close();
      throw error;
    }
    if (draftFile && (!draft || draft.facts.isRecurrent)) {
      notes.push(
        `${(draft ?? target).file.name} has recurrent layers, which cannot drop a rejected branch, so no draft is used.`,
      );
      draft?.close();
      draft = undefined;
    }
    const info = {
      name: file.name,
      architecture: file.architecture,
      kind: target.tokenizer.kind,
      contextSize,
      draftName: draft?.file.name,
      layers: layers.length,
      streamedLayers: streamed.length,
      notes,
    };
    return new Session(info, target, draft);
  }

  /** False once a model file has been replaced, changed or removed. */
  get isCurrent(): boolean {
    return this.#fileStamp() === this.#stamp;
  }

  async generate(request: GenerateRequest, { signal, emit }: Call<EngineEvent>): Promise<Generation> {
    const { tokenizer } = this.target;
    const prompt = tokenizer.encode(request.prompt);
    const { contextSize, streamedLayers } = this.info;
    if (prompt.length === 0) throw new CarrelError('prompt-empty', 'The prompt is empty.');
    if (prompt.length > contextSize) {
      const message = `The prompt has ${prompt.length} tokens, and the model’s context holds ${contextSize}.`;
      throw new CarrelError('prompt-too-long', message);
    }

    const treeSize = this.#draft ? (request.treeSize ?? (streamedLayers > 0 ? 16 : 4)) : 0;
    const minChance = request.treeSize === undefined && streamedLayers === 0 ? 0.3 : 0;
    const { target, draft } = await this.#cachesFor(treeSize);
    const given = Object.entries(request.sampling ?? {}).filter(([, value]) => value !== undefined);
    using _target = cancelWith(signal, this.target.native);
    using _draft = cancelWith(signal, this.#draft?.native);
    return await decode({
      target,
      drafter: draft && new ModelDrafter(draft, { minChance }),
      sampler: createSampler({ ...DEFAULT_SAMPLING, ...Object.fromEntries(given) }, request.seed ?? randomInt(2 ** 32)),
      vocabulary: tokenizer.vocabulary(request.prompt),
      prompt,
      treeSize,
      maxTokens: request.maxTokens ?? DEFAULT_MAX_TOKENS,
      stop: [...(request.stop ?? []), ...tokenizer.stops(request.prompt)],
      signal,
      emit,
    });
  }

  close(): void {
    this.target.close();
    this.#draft?.close();
  }

  /** A larger tree than before needs new caches, which lose the cached prompt. */
  async #cachesFor(treeSize: number): Promise<{ target: TreeModel; draft?: TreeModel }> {
    if (this.#caches && this.#caches.treeSize >= treeSize) return this.#caches;
    this.#caches = undefined;
    const { contextSize, streamedLayers } = this.info;
    const target = await this.target.open(
      capacityFor(this.target.file, contextSize, treeSize, streamedLayers > 0 ? 2048 : 512),
    );
    // The draft also holds nodes that it expanded and that later fell out of the tree.
    const draft = await this.#draft?.open(
      capacityFor(this.#draft.file, contextFor(this.#draft.file, contextSize), 2 * treeSize, 512),
    );
    this.#caches = { treeSize, target, draft };
    return this.#caches;
  }

  #fileStamp(): string {
    const paths = new Set(
      [this.target, this.#draft].flatMap((model) => model?.file.tensors.map(({ file }) => file) ?? []),
    );
    const stats = [...paths].map((path) => statSync(path, { throwIfNoEntry: false }));
    return stats.map((each) => `${each?.ino} ${each?.size} ${each?.mtimeMs}`).join();
  }
}
