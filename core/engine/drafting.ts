import type { Capacity } from './backend.ts';
import { Controller } from './drafters/controller.ts';
import type { Drafter } from './drafters/drafter.ts';
import { ListDrafter } from './drafters/list-drafter.ts';
import { Lookup } from './drafters/lookup.ts';
import { ModelDrafter, SELF_SEARCH } from './drafters/model-drafter.ts';
import { OnlineCorrection } from './learning/online-correction.ts';
import { createSampler, type Sampler } from './samplers/sampler.ts';
import type { TreeModel } from './tree-model.ts';
import type { EngineSetup, GenerateRequest, Plan, Sampling } from './types.ts';

export interface Drafted {
  drafter?: Drafter;
  sampler: Sampler;
  correction?: OnlineCorrection;
  notes: string[];
}

/** A loaded model's drafters, with what they have measured and remember from one answer to the next. */
export class Drafting {
  readonly #setup: EngineSetup;
  readonly #plan: Plan;
  #controller: Controller;
  readonly #lookup: Lookup | undefined;
  #skipDrafter: ModelDrafter | undefined;
  #draft: { cache: TreeModel; drafter: ModelDrafter } | undefined;

  constructor(setup: EngineSetup, plan: Plan) {
    this.#setup = setup;
    this.#plan = plan;
    this.#controller = new Controller(plan.costs, !setup.weights.draft?.ifFaster);
    this.#lookup = setup.decoding?.lookup ? new Lookup() : undefined;
  }

  /** The draft model's cache, whenever it is opened anew. */
  setDraftCache(cache: TreeModel | undefined): void {
    const { draftIsSelf, costs } = this.#plan;
    const search = (capacity: Capacity) => ({ ...(draftIsSelf && SELF_SEARCH), beam: beamFor(capacity.outputs / 2) });
    this.#draft = cache && { cache, drafter: new ModelDrafter(cache, search(cache.capacity), costs) };
  }

  /** The target as its own draft, whenever its cache is opened anew. */
  setSkipDrafter(found: { drafter: ModelDrafter; gain: number } | undefined): void {
    this.#skipDrafter = found?.drafter;
    const isNamed = !this.#setup.weights.draft?.ifFaster;
    if (found) this.#controller = new Controller({ ...this.#plan.costs, draftGain: found.gain }, isNamed);
  }

  get draft(): { cache: TreeModel; drafter: ModelDrafter } | undefined {
    return this.#draft;
  }

  /** With `needsModel`, the draft model runs in every step and keeps its logits. */
  forAnswer(request: GenerateRequest, treeSize: number, sampling: Sampling, seed: number, needsModel = false): Drafted {
    const sampler = createSampler(sampling, seed);
    if (treeSize === 0) return { sampler, notes: [] };
    const { list, learning } = request;
    // At temperature 0 coupled drafts would all be the same.
    if (list && !needsModel && this.#draft && sampling.temperature > 0) {
      const drafter = new ListDrafter(this.#draft.cache, list, sampling, seed);
      return { drafter, sampler: drafter.sampler, notes: [] };
    }

    const model = this.#draft?.drafter ?? this.#skipDrafter;
    const correction = this.#draft && learning && !needsModel ? new OnlineCorrection(learning.rule) : undefined;
    const isDamaged = learning?.head && correction && !correction.restore(learning.head);
    if (model) Object.assign(model, { correction, keepsLogits: needsModel });
    const fixed = (request.treeSize ?? this.#setup.decoding?.treeSize) !== undefined;
    return {
      drafter: this.#controller.using({ lookup: this.#lookup, model, fixed, needsModel }),
      sampler,
      correction,
      notes: isDamaged ? ['What the draft had learned was damaged, so it starts afresh.'] : [],
    };
  }
}

function beamFor(treeSize: number): number {
  return Math.min(128, Math.max(8, Math.floor(treeSize / 4)));
}
