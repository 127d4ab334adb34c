// Chooses drafters and tree size for each step, for the most tokens per second.
// Times are counted in plain passes, and a step is worth its tokens less the tokens that its time usually brings.
import { toFailure } from '../../base/errors.ts';
import { pathTokens, type TreeNode } from '../tree.ts';
import type { DraftChoice, DraftReason, Step, StepCosts } from '../types.ts';
import { type Drafter, type DraftRequest, lostDraftNote, type Verdict } from './drafter.ts';
import type { Lookup } from './lookup.ts';
import { type Merged, Merger } from './merge.ts';
import type { ModelDrafter } from './model-drafter.ts';
import { ModelLedger } from './model-ledger.ts';
import { PassCosts } from './pass-costs.ts';

export interface Sources {
  lookup?: Lookup;
  model?: ModelDrafter & Pick<Drafter, 'describe'>;
  /** The model runs in every step, because its logits are needed anyway. */
  needsModel?: boolean;
  /** Every source runs and the tree is filled, whatever that costs. */
  fixed?: boolean;
}

interface Option extends Merged {
  /** The expected tokens and the worth of sending `nodes`. */
  tokens: number;
  worth: number;
  cost: number;
}

interface Round {
  reason: DraftReason;
  quoting: boolean;
  withoutModel: Option;
  withModel?: Option & { draftCost: number };
}

const QUOTING_CHANCE = 0.7;
/** About this much of an expanded node's chance goes to children that stay in the tree. */
const KEPT_CHANCE = 0.6;
/** An answer of a few words is over before its draft could matter, and needs no note about it. */
const FEW_STEPS = 12;

const blend = (average: number, value: number, weight: number): number => average + weight * (value - average);

/** Of ranked nodes, the prefix with the most worth. `rate` is the usual tokens for each plain pass of time. */
export function bestSize(
  nodes: TreeNode[],
  curve: PassCosts['curve'],
  rate: number,
): Omit<Option, keyof Merged> & { size: number } {
  let best = { size: 0, tokens: 1, cost: 1, worth: Number.NEGATIVE_INFINITY };
  let [size, tokens] = [0, 1];
  for (const { nodes: next, cost } of curve.filter((point) => point.nodes <= nodes.length)) {
    for (; size < next; size++) tokens += Math.exp((nodes[size] as TreeNode).score);
    if (tokens - rate * cost > best.worth) best = { size, tokens, cost, worth: tokens - rate * cost };
  }
  return best;
}

/** It outlives an answer: what it has measured serves the next. */
export class Controller implements Drafter {
  readonly #costs: PassCosts;
  readonly #ledger: ModelLedger;
  readonly #isNamed: boolean;
  readonly #merger = new Merger();
  readonly #usual: { tokens: number; cost: number; treeSize: number; reply: number };
  #sources: Sources = {};
  #round: Round | undefined;
  #answer = { tokens: 0, steps: 0, setAside: 0, notes: [] as string[] };

  /** A draft model that the user named is tried even if the forecast is against it. */
  constructor(forecast: StepCosts, isNamed: boolean) {
    this.#isNamed = isNamed;
    this.#costs = new PassCosts(forecast.passes);
    this.#ledger = new ModelLedger(forecast.draftGain, isNamed);
    this.#usual = { tokens: 1, cost: 1, treeSize: forecast.usualTreeSize, reply: 100 };
  }

  /** For the answer that begins next. */
  using(sources: Sources): this {
    this.#sources = { ...sources };
    return this;
  }

  begin(prompt: readonly number[]): void {
    const { tokens, steps } = this.#answer;
    if (steps > 0) this.#usual.reply = blend(this.#usual.reply, tokens, 0.3);
    this.#answer = { tokens: 0, steps: 0, setAside: 0, notes: [] };
    this.#round = undefined;
    this.#sources.lookup?.begin(prompt);
    this.#sources.model?.begin(prompt);
  }

  async propose(request: DraftRequest): Promise<TreeNode[]> {
    const { lookup, model, fixed, needsModel } = this.#sources;
    const { text, limits } = request;
    lookup?.follow(text);
    const withoutModel = this.#option(request, []);
    const quoting = (withoutModel.nodes[0]?.score ?? Number.NEGATIVE_INFINITY) > Math.log(QUOTING_CHANCE);
    const reason = fixed ? 'fixed' : withoutModel.nodes.length > 0 ? 'pays' : 'no-guess';
    const round: Round = { reason, quoting, withoutModel };
    this.#round = round;
    if (!model) return withoutModel.nodes;

    if (needsModel && !fixed) round.reason = 'pays';
    else if (!fixed) {
      const catchUp = (this.#rate * model.catchUpMs(text)) / this.#costs.plainMs;
      const stepsLeft = Math.min(limits.depth, this.#usual.reply) / this.#usual.tokens;
      const decision = this.#ledger.decide({ quoting, catchUp, stepsLeft });
      round.reason = decision.reason;
      if (!decision.runs) return withoutModel.nodes;
    }
    try {
      const proposed = await model.propose(fixed ? request : this.#budgeted(request, model));
      round.withModel = { ...this.#option(request, proposed), draftCost: model.searchMs / this.#costs.plainMs };
      return round.withModel.nodes;
    } catch (error) {
      if (toFailure(error).code === 'cancelled') throw error;
      this.#answer.notes.push(lostDraftNote(error));
      this.#sources.model = undefined;
      round.reason = reason;
      return withoutModel.nodes;
    }
  }

  commit(verdict: Verdict): DraftChoice | undefined {
    const { lookup, model } = this.#sources;
    const { tree, path, sampled, passMs } = verdict;
    const round = this.#round;
    this.#round = undefined;
    if (!round) return undefined;
    const { withModel, withoutModel, reason } = round;
    const sent = withModel ?? withoutModel;

    this.#merger.learn(sent, verdict);
    lookup?.learn(verdict);
    if (withModel) {
      const twin = (node: TreeNode): TreeNode => withModel.twins.get(node) ?? node;
      model?.commit({ ...verdict, tree: tree.map(twin), path: path.map(twin) });
      this.#usual.treeSize = blend(this.#usual.treeSize, withModel.nodes.length, 0.2);
      this.#ledger.ran(round.quoting, this.#gain(withModel, withoutModel, sampled));
    } else this.#ledger.rested(sampled.length);

    this.#usual.tokens = blend(this.#usual.tokens, sampled.length, 0.03);
    this.#usual.cost = blend(this.#usual.cost, sent.cost + (withModel?.draftCost ?? 0), 0.03);
    this.#costs.record(tree.length - 1, passMs);
    this.#answer.tokens += sampled.length;
    this.#answer.steps++;
    if (reason === 'draft-slow' || (reason === 'draft-behind' && this.#isNamed)) this.#answer.setAside++;

    const usedLookup = sent.nodes.some((node) => !sent.twins.has(node));
    return {
      drafters: [...(usedLookup ? (['lookup'] as const) : []), ...(withModel ? (['model'] as const) : [])],
      reason,
      depth: Math.max(0, ...sent.nodes.map(({ depth }) => depth)),
      expectedTokens: sent.tokens,
    };
  }

  describe(step: Step): void {
    this.#sources.model?.describe?.(step);
  }

  notes(): string[] {
    const { steps, setAside, notes } = this.#answer;
    const slow = 'The draft model was set aside for most of this answer, because it would have made it slower.';
    return setAside > Math.max(FEW_STEPS, steps / 2) ? [...notes, slow] : notes;
  }

  /** Tokens for each plain pass of time. */
  get #rate(): number {
    return Math.max(1, this.#usual.tokens / this.#usual.cost);
  }

  #option(request: DraftRequest, proposed: TreeNode[]): Option {
    const { lookup, fixed } = this.#sources;
    const { curve } = this.#costs;
    const cheapest = Math.min(...curve.slice(1).map(({ nodes, cost }) => (cost - 1) / nodes));
    // Kernels work in tiles, so a node below the average price may still ride for nothing.
    const merged = this.#merger.grow(
      { ...request, minChance: fixed ? 0 : (this.#rate * cheapest) / 4 },
      lookup,
      proposed,
    );
    const sizes = fixed ? [{ nodes: merged.nodes.length, cost: 1 }] : curve;
    const { size, ...value } = bestSize(merged.nodes, sizes, this.#rate);
    return { ...merged, ...value, nodes: merged.nodes.slice(0, size) };
  }

  /** The model searches a tree of up to twice the usual size, for as long as its passes are likely to pay. */
  #budgeted(request: DraftRequest, model: ModelDrafter): DraftRequest {
    const nodes = Math.min(request.limits.nodes, Math.ceil(2 * this.#usual.treeSize) + 3);
    const { curve, plainMs } = this.#costs;
    const largest = curve.findLast((point) => point.nodes <= nodes) ?? { nodes: 1, cost: 1 };
    const price = (cost: number): number => Math.min(0.5, this.#rate * cost);
    return {
      ...request,
      limits: { ...request.limits, nodes },
      minChance: price((largest.cost - 1) / Math.max(1, largest.nodes)),
      minBeamChance: price(model.passMs / plainMs / KEPT_CHANCE),
    };
  }

  /** Half from the chances and half from the outcome: the first can be wrong, and the second is noisy. */
  #gain(withModel: NonNullable<Round['withModel']>, withoutModel: Option, sampled: number[]): number {
    const wouldPass = withoutModel.nodes.filter((node) => pathTokens(node).every((token, at) => token === sampled[at]));
    const tokens = (withModel.tokens - withoutModel.tokens + sampled.length - 1 - wouldPass.length) / 2;
    return tokens - this.#rate * (withModel.cost + withModel.draftCost - withoutModel.cost);
  }
}
