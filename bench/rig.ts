import { capacityFor, draftNodes } from '../core/engine/capacity.ts';
import { type DecodeJob, decode } from '../core/engine/decode.ts';
import { Drafting } from '../core/engine/drafting.ts';
import { LlamaModel } from '../core/engine/llama/model.ts';
import { draftLoadOptions } from '../core/engine/load-options.ts';
import { prepare, prepareToLoad } from '../core/engine/prepare.ts';
import type { ReplyJob } from '../core/engine/reply.ts';
import type { TreeModel } from '../core/engine/tree-model.ts';
import type { Draft, EngineSetup, Generation, Plan, Prompt } from '../core/engine/types.ts';
import { sum } from './report.ts';

const call = { signal: new AbortController().signal, emit: () => {} };

export function tokensPerPass(generations: Generation[]): number {
  const steps = generations.flatMap(({ stats }) => stats.steps);
  return sum(steps.map(({ emitted }) => emitted)) / steps.length;
}

/**
 * A pair of models loaded in this process. Several ways of drafting can take turns on one prompt without reading it
 * again, and without lookup's finding one's reply in another's memory.
 */
export class Rig implements Disposable {
  readonly plan: Plan;
  readonly model: LlamaModel;
  readonly target: TreeModel;
  readonly #draft?: { model: LlamaModel; cache: TreeModel };

  private constructor(
    plan: Plan,
    model: LlamaModel,
    target: TreeModel,
    draft?: { model: LlamaModel; cache: TreeModel },
  ) {
    this.plan = plan;
    this.model = model;
    this.target = target;
    this.#draft = draft;
  }

  static async plan(setup: EngineSetup): Promise<Plan> {
    return (await prepare(setup, call)).plan;
  }

  static async open(setup: EngineSetup): Promise<Rig> {
    const { plan, load, target, draft } = await prepareToLoad(
      { ...setup, cache: { contextSize: 1024, ...setup.cache } },
      call,
    );
    const cacheOf = (model: LlamaModel, nodes: number): Promise<TreeModel> =>
      model.open(capacityFor(model.facts, plan.contextSize, nodes, plan.promptBatch), plan);
    const model = await LlamaModel.load(target.file, load);
    const small = draft && (await LlamaModel.load(draft.file, draftLoadOptions(draft.conversions, plan.device)));
    const drafts = small && { model: small, cache: await cacheOf(small, draftNodes(plan.treeSize)) };
    return new Rig(plan, model, await cacheOf(model, plan.treeSize), drafts);
  }

  get draft(): TreeModel {
    if (!this.#draft) throw new Error('The plan has no draft model.');
    return this.#draft.cache;
  }

  /** Makes the draft read the next prompt from its start, as it must in use. */
  emptyDraft(): void {
    this.#draft?.cache.begin([-1]);
  }

  /** The app's own drafting, with a memory of its own. */
  drafting(decoding: EngineSetup['decoding'], withModel = true, draft?: Draft): Drafting {
    const drafting = new Drafting({ weights: { target: this.model.file.path, draft }, decoding }, this.plan);
    drafting.setDraftCache(withModel ? this.#draft?.cache : undefined);
    return drafting;
  }

  run(
    prompt: Prompt,
    maxTokens: number,
    job: Pick<DecodeJob, 'sampler' | 'drafter'> & Partial<DecodeJob>,
  ): Promise<Generation> {
    return decode({ ...this.replyJob(prompt, maxTokens), treeSize: this.plan.treeSize, ...job });
  }

  replyJob(prompt: Prompt, maxTokens: number): ReplyJob {
    const { tokenizer } = this.model;
    const [vocabulary, stop] = [tokenizer.vocabulary(prompt), tokenizer.stops(prompt)];
    return { ...call, vocabulary, stop, prompt: tokenizer.encode(prompt), target: this.target, maxTokens };
  }

  [Symbol.dispose](): void {
    this.model.close();
    this.#draft?.model.close();
  }
}
