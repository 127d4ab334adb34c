// The target drafts for itself with fewer layers, in its own cache. The full pass that follows keeps the text exact.
import type { Capacity, Gating, Logits } from '../backend.ts';
import type { DraftRequest } from '../drafters/drafter.ts';
import { type DraftCache, ModelDrafter } from '../drafters/model-drafter.ts';
import { childNode, rootNode, type TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { Step } from '../types.ts';
import { SkipTally } from './tally.ts';

/** The heads decide at a threshold, or these layers are always left out. */
export type Skipping = { threshold: number } | { layers: boolean[] };

/** The target's cache, as a draft's. It holds the text already, and what is added to it is only borrowed. */
class BorrowedCache implements DraftCache {
  readonly tally: SkipTally;
  readonly #target: TreeModel;
  readonly #skipping: Skipping;
  /** The search's nodes hang from a root that this cache never sees. */
  readonly #twins = new Map<TreeNode | undefined, TreeNode>();
  #root = rootNode(0);
  #deepest = Number.POSITIVE_INFINITY;

  constructor(target: TreeModel, streamed: number[], skipping: Skipping) {
    this.tally = new SkipTally(target, streamed);
    this.#target = target;
    this.#skipping = skipping;
  }

  get capacity(): Capacity {
    return this.#target.capacity;
  }

  begin(): void {}
  commit(): void {}

  unread(): number {
    return 1;
  }

  async read(text: readonly number[]): Promise<Logits> {
    this.#twins.clear();
    this.#root = rootNode(text.at(-1) as number);
    const [logits] = await this.tally.evaluate([this.#root], this.#gating(1, true));
    if ('threshold' in this.#skipping) this.#deepest = (this.#target.gate?.window ?? 0) + 1;
    return logits as Logits;
  }

  affordable(nodes: TreeNode[]): TreeNode[] {
    const near = nodes.filter(({ depth }) => depth <= this.#deepest);
    return near.slice(0, this.#target.affordable(near.map((node) => this.#twin(node))).length);
  }

  evaluate(nodes: TreeNode[]): Promise<Logits[]> {
    return this.tally.evaluate(
      nodes.map((node) => this.#twin(node)),
      this.#gating(nodes.length, false),
    );
  }

  #twin(node: TreeNode): TreeNode {
    const twin = this.#twins.get(node) ?? childNode(this.#twins.get(node.parent) ?? this.#root, node.token, 0);
    this.#twins.set(node, twin);
    return twin;
  }

  #gating(tokens: number, restarts: boolean): Gating {
    if ('threshold' in this.#skipping) return { ...this.#skipping, restarts };
    const { layers } = this.#skipping;
    const skips = Uint8Array.from({ length: tokens * layers.length }, (_, at) => Number(layers[at % layers.length]));
    return { skips, restarts };
  }
}

export class SkipDrafter extends ModelDrafter {
  readonly #target: TreeModel;
  readonly #tally: SkipTally;

  constructor(target: TreeModel, streamed: number[], skipping: Skipping, passMs: number) {
    const cache = new BorrowedCache(target, streamed, skipping);
    // The gate decides for one token at a time.
    super(cache, { beam: 'threshold' in skipping ? 1 : 4, passes: 6 }, { draftPassMs: passMs, draftTokenMs: 0 });
    this.#target = target;
    this.#tally = cache.tally;
  }

  override async propose(request: DraftRequest): Promise<TreeNode[]> {
    try {
      return await super.propose(request);
    } finally {
      this.#target.cut();
    }
  }

  describe(step: Step): void {
    this.#tally.describe(step);
  }
}
