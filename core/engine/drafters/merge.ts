// One tree from the guesses of lookup and of a draft model, with chances calibrated on what the target took.
import { childNode, limitLeaves, type TreeNode } from '../tree.ts';
import { Calibration } from './calibration.ts';
import type { DraftRequest, Verdict } from './drafter.ts';
import { LOOKUP_WEIGHTS, type Lookup } from './lookup.ts';

export interface Merged {
  /** Best first, so that every prefix is a connected tree. */
  nodes: TreeNode[];
  /** The draft model's own node for each node that it proposed. */
  twins: Map<TreeNode, TreeNode>;
  contests: Map<TreeNode, Contest>;
}

/** The tokens that contended to follow a node. */
interface Contest {
  calibration: Calibration;
  tokens: number[];
  features: number[][];
}

const NO_GUESS = LOOKUP_WEIGHTS.map(() => 0);
/**
 * Where the model has children, two features come last: that it proposed the token, and the odds that it gave. With
 * these first weights its chances stand as they are, and only a long match outweighs them.
 */
const WITH_MODEL_WEIGHTS = [-3, 0.6, 0.9, 0.4, 1, 0.3, 0.2, 0.5, 0.2, 0, 1];
const LEAST_REST = 1e-3;
/** However long a match has run, it may end at any token. Just after a long quote, the calibration forgets that. */
const SUREST_GUESS = Math.log(0.9);

export class Merger {
  /** A greedy target keeps to the likeliest token more than a sampling one, so each has its own. */
  readonly #calibrations = new Map<string, Calibration>();

  grow(request: DraftRequest, lookup: Lookup | undefined, proposed: TreeNode[]): Merged {
    const { root, limits, sampler, minChance = 0 } = request;
    const floor = Math.log(minChance);
    const childrenOf = Map.groupBy(proposed, (node) => node.parent);
    const merged: Merged = { nodes: [], twins: new Map([[root, root]]), contests: new Map() };
    const open: TreeNode[] = [];

    const expand = (parent: TreeNode): void => {
      const twin = merged.twins.get(parent);
      const offered = (twin && childrenOf.get(twin)) ?? [];
      const guesses = withOdds(lookup?.guesses(parent, request) ?? new Map(), offered);
      const calibration = this.#calibration(offered.length > 0, sampler.noise !== undefined);
      const contest = { calibration, tokens: [...guesses.keys()], features: [...guesses.values()] };
      merged.contests.set(parent, contest);
      for (const [index, logChance] of calibration.logChances(contest.features).entries()) {
        const token = contest.tokens[index] as number;
        const own = offered.find((node) => node.token === token);
        const child = childNode(parent, token, own ? logChance : Math.min(logChance, SUREST_GUESS));
        if (child.score <= floor) continue;
        if (own) merged.twins.set(child, own);
        open.splice(open.findLastIndex(({ score }) => score < child.score) + 1, 0, child);
      }
    };

    expand(root);
    for (let best = open.pop(); best && merged.nodes.length < limits.nodes; best = open.pop()) {
      merged.nodes.push(best);
      if (best.depth < limits.depth) expand(best);
    }
    return { ...merged, nodes: limitLeaves(merged.nodes, limits.leaves) };
  }

  /** A guess is judged even if it was not sent, so lookup goes on learning while nothing is drafted. */
  learn({ contests }: Merged, { path, sampled }: Verdict): void {
    for (const [index, node] of path.entries()) {
      const contest = contests.get(node);
      contest?.calibration.learn(contest.features, contest.tokens.indexOf(sampled[index] as number));
    }
  }

  #calibration(withModel: boolean, samples: boolean): Calibration {
    const key = `${withModel} ${samples}`;
    const calibration = this.#calibrations.get(key) ?? new Calibration(withModel ? WITH_MODEL_WEIGHTS : LOOKUP_WEIGHTS);
    this.#calibrations.set(key, calibration);
    return calibration;
  }
}

function withOdds(guesses: Map<number, number[]>, offered: TreeNode[]): Map<number, number[]> {
  const logChance = (node: TreeNode): number => node.score - (node.parent as TreeNode).score;
  const rest = offered.reduce((left, node) => left - Math.exp(logChance(node)), 1);
  for (const node of offered) {
    const [, ...evidence] = guesses.get(node.token) ?? NO_GUESS;
    guesses.set(node.token, [0, ...evidence, 1, logChance(node) - Math.log(Math.max(LEAST_REST, rest))]);
  }
  return guesses;
}
