import type { Gating, Logits } from '../backend.ts';
import type { TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { Step } from '../types.ts';

/** Runs gated passes, and keeps what they left out for the step's statistics. */
export class SkipTally {
  readonly #target: TreeModel;
  /** By layer: its bytes if it streams from disk. */
  readonly #streamed: number[];
  #passes: { skipped: number[]; bytesNotRead: number }[] = [];

  constructor(target: TreeModel, streamed: number[]) {
    this.#target = target;
    this.#streamed = streamed;
  }

  async evaluate(nodes: TreeNode[], gating: Gating): Promise<Logits[]> {
    const { bytesRead } = this.#target.cost;
    const logits = await this.#target.evaluate(nodes, gating);
    const skipped = [...this.#streamed.keys()].filter((layer) => this.#target.gate?.skips[layer]);
    const bytesOf = (layers: number[]): number => layers.reduce((sum, layer) => sum + (this.#streamed[layer] ?? 0), 0);
    // A layer that had been read ahead saved no reading.
    const unread = bytesOf([...this.#streamed.keys()]) - (this.#target.cost.bytesRead - bytesRead);
    this.#passes.push({ skipped, bytesNotRead: Math.max(0, Math.min(unread, bytesOf(skipped))) });
    return logits;
  }

  /** For a pass that is run again in full. */
  withdraw(): void {
    this.#passes.pop();
  }

  describe(step: Step): void {
    const passes = this.#passes.splice(0);
    if (passes.length === 0) return;
    step.skipped = passes.map(({ skipped }) => skipped);
    step.bytesNotRead = passes.reduce((sum, { bytesNotRead }) => sum + bytesNotRead, 0);
  }
}
