import { toFailure } from '../../base/errors.ts';
import type { Logits } from '../backend.ts';
import type { Sampler } from '../samplers/sampler.ts';
import type { TreeLimits, TreeNode } from '../tree.ts';
import type { DraftChoice, Step } from '../types.ts';

export interface DraftRequest {
  root: TreeNode;
  /** The committed tokens, ending with the root's. */
  text: readonly number[];
  limits: TreeLimits;
  sampler: Sampler;
  /** A node less likely than this is not worth its place in the target's pass. */
  minChance?: number;
  /** Nodes whose chances above `minChance` sum to less than this are not worth a pass of a draft model. */
  minBeamChance?: number;
}

/** What one pass of the target showed. */
export interface Verdict {
  /** The root first. */
  tree: TreeNode[];
  /** The target's, for each node of `tree`. */
  logits: Logits[];
  /** The nodes that the target walked, from the root. */
  path: TreeNode[];
  /** The token that the target chose after each node of `path`. */
  sampled: number[];
  passMs: number;
}

/** Proposes continuations. Whatever it proposes, only the speed changes. */
export interface Drafter {
  begin(prompt: readonly number[]): void;
  /** Nodes below the root, parents first. Throwing ends the drafting for this answer, not the answer. */
  propose(request: DraftRequest): Promise<TreeNode[]>;
  /** Follows every pass, also one for which nothing was proposed. May say what it chose for that pass. */
  commit(verdict: Verdict): DraftChoice | undefined;
  /** Adds to the statistics of the step that just ended. */
  describe?(step: Step): void;
  /** What the user should know of this answer's drafting. */
  notes?(): string[];
}

export function lostDraftNote(error: unknown): string {
  return `The draft stopped and the answer went on without it: ${toFailure(error).message.replace(/\.$/, '')}.`;
}
