// The best-first draft tree of SpecExec (Svirschevski et al., 2024).
import type { Logits } from '../backend.ts';
import type { Scored } from '../samplers/sampler.ts';
import { childNode, limitLeaves, pathTokens, rankNodes, type TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { Drafter, DraftRequest } from './drafter.ts';

export interface SearchOptions {
  /** Nodes expanded by one draft pass. */
  beam: number;
  /** Draft passes for one tree. */
  passes: number;
  /** How many of the draft's likeliest tokens contend at each node. */
  width: number;
  /** How many of those may become its children. 1 gives a chain. */
  children: number;
  /** How far, in logits, the draft is taken to be from the target. */
  doubt: number;
  /** The share of a node's chance that its children can have, since the target may want none of them. */
  reach: number;
  /** A node less likely than this is not worth its place in the target's pass. */
  minChance: number;
  /** Nodes that together are less likely than this are not worth a draft pass. */
  minBeamChance: number;
}

export const DEFAULT_SEARCH: SearchOptions = {
  beam: 8,
  passes: 16,
  width: 40,
  children: 40,
  doubt: 0.55,
  reach: 0.95,
  minChance: 0,
  minBeamChance: 0,
};

export class ModelDrafter implements Drafter {
  readonly #model: TreeModel;
  readonly #options: SearchOptions;
  #promptLength = 0;

  constructor(model: TreeModel, options: Partial<SearchOptions> = {}) {
    this.#model = model;
    this.#options = { ...DEFAULT_SEARCH, ...options };
  }

  begin(prompt: readonly number[]): void {
    this.#promptLength = prompt.length;
    this.#model.begin(prompt);
  }

  async propose({ root, text, limits, sampler }: DraftRequest): Promise<TreeNode[]> {
    const { beam, passes, width, minChance, minBeamChance } = this.#options;
    const { contextSize } = this.#model.capacity;
    if (Math.max(text.length, this.#promptLength) > contextSize) {
      throw new Error(`the text outgrew the draft’s context of ${contextSize} tokens`);
    }
    const maxDepth = Math.min(limits.depth, contextSize - text.length + 1);
    const floor = Math.log(minChance);
    const expanded = new Set<TreeNode>();
    let tree: TreeNode[] = [];
    const cutOff = (): number => Math.max(floor, tree[limits.nodes - 1]?.score ?? floor);

    const expand = (parents: TreeNode[], logits: Logits[]): void => {
      const children = parents.flatMap((parent, row) => {
        expanded.add(parent);
        return this.#children(parent, sampler.rank(logits[row] as Logits, text, pathTokens(parent), width));
      });
      const least = cutOff();
      tree = rankNodes([...tree, ...children.filter(({ score }) => score > least)]).slice(0, limits.nodes);
    };

    expand([root], [await this.#model.read(text)]);
    for (let pass = 1; pass < passes; pass++) {
      // Not even a certain child of a node at or below this could enter the tree.
      const hopeless = cutOff() - Math.log(this.#options.reach);
      const open = tree.filter((node) => !expanded.has(node) && node.depth < maxDepth && node.score > hopeless);
      const next = this.#model.affordable(open).slice(0, beam);
      if (next.reduce((chance, { score }) => chance + Math.exp(score), 0) <= minBeamChance) break;
      expand(next, await this.#model.evaluate(next));
    }
    return limitLeaves(tree, limits.leaves);
  }

  commit(path: TreeNode[]): void {
    this.#model.commit(path);
  }

  /** The scores include the noise that the target will sample with, so all that is uncertain is the draft's error. */
  #children(parent: TreeNode, ranked: Scored[]): TreeNode[] {
    const { children, doubt, reach } = this.#options;
    const best = ranked[0]?.score ?? 0;
    const total = ranked.reduce((sum, { score }) => sum + Math.exp((score - best) / doubt), 0);
    return ranked
      .slice(0, children)
      .map(({ token, score }) => childNode(parent, token, (score - best) / doubt + Math.log(reach / total)));
  }
}
