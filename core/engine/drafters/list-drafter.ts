// Gumbel-max List Sampling (Rowan et al., 2025): several drafts, each coupled to the target by a row of its noise.
import type { Logits } from '../backend.ts';
import { listNoise } from '../samplers/list-noise.ts';
import { createSampler, type Sampler, samplerWith } from '../samplers/sampler.ts';
import { childNode, pathTokens, type TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { DraftChoice, ListOptions, Sampling } from '../types.ts';
import type { Drafter, DraftRequest, Verdict } from './drafter.ts';

/** Four drafts of four tokens, as in the paper. */
export function listOptions(form: ListOptions['form']): ListOptions {
  return { form, drafts: 4, length: 4 };
}

export class ListDrafter implements Drafter {
  /** The target must sample with this. In the strong form it is the plain sampler. */
  readonly sampler: Sampler;
  readonly #model: TreeModel;
  readonly #length: number;
  readonly #rows: Sampler[];
  /** Each draft's tokens, which follow a text of `from` tokens. */
  #block: { from: number; drafts: number[][] } | undefined;

  constructor(model: TreeModel, { drafts, length, form }: ListOptions, sampling: Sampling, seed: number) {
    this.#model = model;
    this.#length = length;
    const all = Array.from({ length: drafts }, (_, row) => row);
    const using = (rows: number[]): Sampler =>
      samplerWith(sampling, (position) => listNoise(seed, position, drafts, rows));
    this.#rows = all.map((row) => using([row]));
    const plain = createSampler(sampling, seed);
    const sample: Sampler['sample'] = (logits, text) =>
      using(all.filter((row) => this.#isActive(row, text))).sample(logits, text);
    this.sampler = form === 'strong' ? plain : { ...plain, sample };
  }

  begin(prompt: readonly number[]): void {
    this.#model.begin(prompt);
  }

  /** The drafts are merged where they agree. Their length comes from the limits alone, never from the noise. */
  async propose({ root, text, limits }: DraftRequest): Promise<TreeNode[]> {
    const { contextSize } = this.#model.capacity;
    const count = this.#rows.length;
    const length = Math.min(this.#length, limits.depth, Math.floor(limits.nodes / count));
    if (length === 0 || count > limits.leaves) return [];
    if (text.length + length > contextSize) {
      throw new Error(`the text outgrew the draft’s context of ${contextSize} tokens`);
    }
    const nodes: TreeNode[] = [];
    let tips = this.#rows.map(() => root);
    for (let depth = 0; depth < length; depth++) {
      const parents = [...new Set(tips)];
      const logits = depth === 0 ? [await this.#model.read(text)] : await this.#model.evaluate(parents);
      tips = tips.map((parent, row) => {
        const drawn = this.#rows[row] as Sampler;
        const token = drawn.sample(logits[parents.indexOf(parent)] as Logits, [...text, ...pathTokens(parent)]);
        const twin = nodes.find((node) => node.parent === parent && node.token === token);
        return twin ?? (nodes[nodes.push(childNode(parent, token, 0)) - 1] as TreeNode);
      });
    }
    this.#block = { from: text.length, drafts: tips.map(pathTokens) };
    return nodes;
  }

  commit({ path }: Verdict): DraftChoice | undefined {
    const depth = this.#block?.drafts[0]?.length;
    this.#block = undefined;
    this.#model.commit(path);
    return depth === undefined ? undefined : { drafters: ['model'], reason: 'coupled', depth };
  }

  /** A draft is active until the target leaves it. */
  #isActive(row: number, text: readonly number[]): boolean {
    const block = this.#block;
    return !block || text.slice(block.from).every((token, at) => token === block.drafts[row]?.[at]);
  }
}
