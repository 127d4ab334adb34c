import { toFailure } from '../base/errors.ts';
import { capacityFor, draftNodes } from './capacity.ts';
import { Drafting } from './drafting.ts';
import type { LlamaModel } from './llama/model.ts';
import type { Prepared } from './prepare.ts';
import { Shelves } from './shelves/shelves.ts';
import { Skipper } from './skipping/skipper.ts';
import { SUBJECT_CAPACITY } from './skipping/subject.ts';
import type { TreeModel } from './tree-model.ts';
import type { CacheFolder, EngineSetup } from './types.ts';

export interface Pair {
  target: LlamaModel;
  draft?: LlamaModel;
}

/** The one cache that each model of a pair has at a time, and all that depends on it. */
export class SessionCache {
  readonly drafting: Drafting;
  readonly skipper: Skipper;
  readonly shelves: Shelves;
  readonly #setup: EngineSetup;
  readonly #prepared: Prepared;
  readonly #pair: Pair;
  #open?: { treeSize: number; target: TreeModel; notes: string[] };
  #forTraining?: TreeModel;

  constructor(setup: EngineSetup, prepared: Prepared, pair: Pair) {
    this.#setup = setup;
    this.#prepared = prepared;
    this.#pair = pair;
    this.drafting = new Drafting(setup, prepared.plan);
    this.skipper = new Skipper(pair.target, prepared.plan);
    this.shelves = new Shelves(pair.target.file, prepared.plan);
  }

  get notes(): string[] {
    return this.#open?.notes ?? [];
  }

  /** The plan knows most recurrent models by their header. Only llama.cpp knows them all. */
  treeSize(wanted = this.#prepared.plan.treeSize): number {
    const { target, draft } = this.#pair;
    const hasModel = this.#prepared.draft && draft && !draft.facts.isRecurrent;
    return !target.facts.isRecurrent && (this.#setup.decoding?.lookup || hasModel) ? wanted : 0;
  }

  /** The target's cache, with as much of `text` in it as has been read before. */
  async turnTo(text: readonly number[], treeSize = this.treeSize(), folder?: CacheFolder): Promise<TreeModel> {
    // A larger tree than before needs new caches.
    if (this.#open && this.#open.treeSize < treeSize) await this.shelves.turnTo(this.#open.target, []);
    const target = this.#open && this.#open.treeSize >= treeSize ? this.#open.target : await this.#reopen(treeSize);
    await this.shelves.turnTo(target, text, folder);
    return target;
  }

  async forTraining(): Promise<TreeModel> {
    this.#open = undefined;
    this.#forTraining ??= await this.#pair.target.open(SUBJECT_CAPACITY, this.#prepared.plan);
    return this.#forTraining;
  }

  /** The next use opens them anew. */
  close(): void {
    this.#open = undefined;
  }

  forgetTexts(): void {
    this.shelves.clear();
    this.#open?.target.forget();
    this.drafting.draft?.cache.forget();
  }

  async #reopen(treeSize: number): Promise<TreeModel> {
    this.#open = this.#forTraining = undefined;
    const { plan, draft: header } = this.#prepared;
    const { target: model, draft: small } = this.#pair;
    const target = await model.open(capacityFor(model.facts, plan.contextSize, treeSize, plan.promptBatch), plan);
    const draftContext = Math.min(plan.contextSize, header?.shape.trainedContext ?? 0);
    const draftCapacity = capacityFor(model.facts, draftContext, draftNodes(treeSize), plan.promptBatch);
    const draft = header && (await small?.open(draftCapacity, plan));
    this.drafting.setDraftCache(small?.facts.isRecurrent ? undefined : draft);
    this.#open = { treeSize, target, notes: await this.#offerSkipDraft(target) };
    return target;
  }

  /** Gives the reason if it was named and cannot be had. */
  async #offerSkipDraft(target: TreeModel): Promise<string[]> {
    const { draft } = this.#setup.weights;
    const isNamed = draft?.kind === 'layers' && !draft.ifFaster;
    this.drafting.setSkipDrafter(undefined);
    if (!(isNamed || draft?.ifFaster) || this.#pair.draft) return [];
    try {
      const found = await this.skipper.drafter(target);
      if (isNamed || found.gain > 0) this.drafting.setSkipDrafter(found);
      return [];
    } catch (error) {
      return isNamed ? [`No layers were skipped for drafting. ${toFailure(error).message}`] : [];
    }
  }
}
