// Speculative sampling by rejection (Leviathan et al., 2023), and with several drafts as in SpecInfer (Miao et al., 2024).
// It is the baseline for coupled drafts: the text has the target's distribution, but depends on the draft.
import type { Logits } from '../core/engine/backend.ts';
import type { Drafter, DraftRequest, Verdict } from '../core/engine/drafters/drafter.ts';
import type { Sampler } from '../core/engine/samplers/sampler.ts';
import { childNode, pathTokens, type TreeNode } from '../core/engine/tree.ts';
import type { TreeModel } from '../core/engine/tree-model.ts';
import { seededRandom } from '../core/learning/random.ts';

type Chances = Map<number, number>;

function normalised(weights: [number, number][]): Chances {
  const total = weights.reduce((sum, [, weight]) => sum + weight, 0);
  return new Map(weights.map(([token, weight]) => [token, weight / total]));
}

/** At temperature 1. */
export class RejectionDrafter implements Drafter {
  readonly sampler: Sampler = { rank: () => [], sample: (logits, text) => this.#verify(logits, text) };
  readonly #model: TreeModel;
  readonly #shape: { drafts: number; length: number; topK: number };
  readonly #uniform: () => number;
  /** By the path from the root: the draft's distribution there, and what each draft drew from it. */
  readonly #drawn = new Map<string, { chances: Chances; tokens: number[] }>();
  #from = 0;

  constructor(model: TreeModel, shape: { drafts: number; length: number; topK: number }, seed: number) {
    this.#model = model;
    this.#shape = shape;
    this.#uniform = seededRandom(seed);
  }

  begin(prompt: readonly number[]): void {
    this.#model.begin(prompt);
  }

  async propose({ root, text, limits }: DraftRequest): Promise<TreeNode[]> {
    const nodes: TreeNode[] = [];
    let tips = new Map([[root, this.#shape.drafts]]);
    this.#from = text.length;
    for (let depth = 0; depth < Math.min(this.#shape.length, limits.depth); depth++) {
      const logits = depth === 0 ? [await this.#model.read(text)] : await this.#model.evaluate([...tips.keys()]);
      const children = [...tips].flatMap(([parent, drafts], row) => {
        const chances = this.#chancesOf(logits[row] as Logits);
        const tokens = Array.from({ length: drafts }, () => this.#draw(chances));
        this.#drawn.set(pathTokens(parent).join(), { chances, tokens });
        const groups = [...Map.groupBy(tokens, (token) => token)];
        return groups.map(([token, same]): [TreeNode, number] => [childNode(parent, token, 0), same.length]);
      });
      tips = new Map(children);
      nodes.push(...tips.keys());
    }
    return nodes;
  }

  commit({ path }: Verdict): undefined {
    this.#drawn.clear();
    this.#model.commit(path);
  }

  #verify(logits: Logits, text: readonly number[]): number {
    let wanted = this.#chancesOf(logits);
    const drawn = this.#drawn.get(text.slice(this.#from).join());
    for (const token of drawn?.tokens ?? []) {
      const offered = (each: number): number => drawn?.chances.get(each) ?? 0;
      if (this.#uniform() * offered(token) < (wanted.get(token) ?? 0)) return token;
      wanted = normalised([...wanted].map(([each, chance]) => [each, Math.max(0, chance - offered(each))]));
    }
    return this.#draw(wanted);
  }

  #chancesOf(logits: Logits): Chances {
    const { tokens, logits: values } = logits.top(this.#shape.topK);
    const best = values[0] ?? 0;
    return normalised(Array.from(tokens, (token, rank) => [token, Math.exp((values[rank] as number) - best)]));
  }

  #draw(chances: Chances): number {
    let left = this.#uniform();
    const possible = [...chances].filter(([, chance]) => chance > 0);
    for (const [token, chance] of possible) {
      left -= chance;
      if (left <= 0) return token;
    }
    return possible.at(-1)?.[0] ?? 0;
  }
}
