import type { Sampler } from '../samplers/sampler.ts';
import type { TreeLimits, TreeNode } from '../tree.ts';

export interface DraftRequest {
  root: TreeNode;
  /** The committed tokens, ending with the root's. */
  text: readonly number[];
  limits: TreeLimits;
  sampler: Sampler;
}

/** Proposes continuations. Whatever it proposes, only the speed changes. */
export interface Drafter {
  begin(prompt: readonly number[]): void;
  /** Nodes below the root, parents first. Throwing ends the drafting for this answer, not the answer. */
  propose(request: DraftRequest): Promise<TreeNode[]>;
  /** The nodes that the target walked, from the root. */
  commit(path: TreeNode[]): void;
}
