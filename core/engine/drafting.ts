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
  readonly #controller: Controller;
  readonly #lookup: Lookup | undefined;
  #draft: { cache: TreeModel; drafter: ModelDrafter } | undefined;

  constructor(setup: EngineSetup, plan: Plan) {
    this.#setup = setup;
    this.#plan = plan;
    this.#controller = new Controller(plan.costs, !setup.draftIfFaster);
    this.#lookup = setup.lookup ? new Lookup() : undefined;
  }

  /** The draft model's cache, whenever it is opened anew. */
  setDraftCache(cache: TreeModel | undefined): void {
    const { draftIsSelf, costs } = this.#plan;
    const search = (capacity: Capacity) => ({ ...(draftIsSelf && SELF_SEARCH), beam: beamFor(capacity.outputs / 2) });
    this.#draft = cache && { cache, drafter: new ModelDrafter(cache, search(cache.capacity), costs) };
  }

  forAnswer(request: GenerateRequest, treeSize: number, sampling: Sampling, seed: number): Drafted {
    const sampler = createSampler(sampling, seed);
    if (treeSize === 0) return { sampler, notes: [] };
    const { list, learning } = request;
    // At temperature 0 coupled drafts would all be the same.
    if (list && this.#draft && sampling.temperature > 0) {
      const drafter = new ListDrafter(this.#draft.cache, list, sampling, seed);
      return { drafter, sampler: drafter.sampler, notes: [] };
    }

    const model = this.#draft?.drafter;
    const correction = model && learning && new OnlineCorrection(learning.rule);
    const isDamaged = learning?.head && correction && !correction.restore(learning.head);
    if (model) model.correction = correction;
    const fixed = (request.treeSize ?? this.#setup.treeSize) !== undefined;
    return {
      drafter: this.#controller.using({ lookup: this.#lookup, model, fixed }),
      sampler,
      correction,
      notes: isDamaged ? ['What the draft had learned was damaged, so it starts afresh.'] : [],
    };
  }
}

function beamFor(treeSize: number): number {
  return Math.min(128, Math.max(8, Math.floor(treeSize / 4)));
}
