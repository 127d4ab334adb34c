// The best-first draft tree of SpecExec (Svirschevski et al., 2024).

import { logSumExp } from '../../learning/maths.ts';
import type { Logits } from '../backend.ts';
import { childNode, limitLeaves, pathTokens, rankNodes, type TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { StepCosts } from '../types.ts';
import { Calibration } from './calibration.ts';
import type { Drafter, DraftRequest, Verdict } from './drafter.ts';

export interface SearchOptions {
  /** Nodes expanded by one draft pass. */
  beam: number;
  /** A node this many times less likely than the best open one waits for a later pass. */
  spread: number;
  /** Draft passes for one tree. */
  passes: number;
  /** How many of the draft's likeliest tokens contend at each node. */
  width: number;
  /** How many of those may become its children. 1 gives a chain. */
  children: number;
  /** How far, in logits, the draft is at first taken to be from the target. */
  doubt: number;
  /** The share of a node's chance that its children have at first, since the target may want none of them. */
  reach: number;
}

export const DEFAULT_SEARCH: SearchOptions = {
  beam: 8,
  spread: Number.POSITIVE_INFINITY,
  passes: 16,
  width: 40,
  children: 40,
  doubt: 0.55,
  reach: 0.95,
};

/** For a copy of the target: deep, narrow trees from a sharpened draft, after SubSpec (Wang et al., 2025). */
export const SELF_SEARCH: Partial<SearchOptions> = { spread: 12, passes: 48, width: 12, doubt: 0.3, reach: 0.99 };

/** Changes a draft's logits, and learns from each verdict. */
export interface Correction {
  begin(prompt: readonly number[]): void;
  correct(logits: Logits, node: TreeNode, text: readonly number[]): Logits;
  learn(verdict: Verdict): void;
}

export type DraftCache = Pick<TreeModel, 'capacity' | 'unread' | 'read' | 'affordable' | 'evaluate' | 'commit'> & {
  begin(prompt: readonly number[]): unknown;
};

/** Fewer unread tokens than this ride along in a step's first pass. */
const SHORT_BACKLOG = 8;

export class ModelDrafter implements Drafter {
  correction: Correction | undefined;
  /** Keeps each expanded node's logits for `logitsAfter`. */
  keepsLogits = false;
  /** Measured, for a pass of the search. */
  passMs: number;
  /** Of the last proposal, without catching up on the text. */
  searchMs = 0;
  readonly #model: DraftCache;
  readonly #options: SearchOptions;
  readonly #calibration: Calibration;
  readonly #contests = new Map<TreeNode, { tokens: number[]; features: number[][] }>();
  /** By the path from the last tree's root. */
  readonly #kept = new Map<string, Float32Array>();
  #rootLength = 0;
  #tokenMs: number;
  #promptLength = 0;

  constructor(
    model: DraftCache,
    options: Partial<SearchOptions> = {},
    forecast: Pick<StepCosts, 'draftPassMs' | 'draftTokenMs'> = { draftPassMs: 0, draftTokenMs: 0 },
  ) {
    this.#model = model;
    this.#options = { ...DEFAULT_SEARCH, ...options };
    const { reach } = this.#options;
    this.#calibration = new Calibration([Math.log(reach / (1 - reach)), 1]);
    this.passMs = forecast.draftPassMs;
    this.#tokenMs = forecast.draftTokenMs;
  }

  begin(prompt: readonly number[]): void {
    this.#promptLength = prompt.length;
    this.#model.begin(prompt);
    this.#kept.clear();
    this.correction?.begin(prompt);
  }

  /** What it would take to read the part of the text that the draft has not seen. */
  catchUpMs(text: readonly number[]): number {
    return Math.max(0, this.#model.unread(text) - SHORT_BACKLOG) * this.#tokenMs;
  }

  async propose(request: DraftRequest): Promise<TreeNode[]> {
    const { root, text, limits, minChance = 0, minBeamChance = 0 } = request;
    const { beam, spread, passes } = this.#options;
    const { contextSize } = this.#model.capacity;
    if (Math.max(text.length, this.#promptLength) > contextSize) {
      throw new Error(`the text outgrew the draft’s context of ${contextSize} tokens`);
    }
    const maxDepth = Math.min(limits.depth, contextSize - text.length + 1);
    const floor = Math.log(minChance);
    let tree: TreeNode[] = [];
    const cutOff = (): number => Math.max(floor, tree[limits.nodes - 1]?.score ?? floor);

    const expand = (parents: TreeNode[], logits: Logits[]): void => {
      const least = cutOff();
      const children = parents.flatMap((parent, row) => this.#children(parent, logits[row] as Logits, request));
      tree = rankNodes([...tree, ...children.filter(({ score }) => score > least)]).slice(0, limits.nodes);
    };

    this.#contests.clear();
    this.#kept.clear();
    this.#rootLength = text.length;
    const { logits, startedAt } = await this.#read(text);
    expand([root], [logits]);
    let pass = 1;
    for (; pass < passes; pass++) {
      const open = tree.filter((node) => !this.#contests.has(node) && node.depth < maxDepth && node.score > cutOff());
      const near = open.filter(({ score }) => (open[0] as TreeNode).score - score <= Math.log(spread));
      const next = this.#model.affordable(near).slice(0, beam);
      if (next.reduce((surplus, { score }) => surplus + Math.exp(score) - minChance, 0) <= minBeamChance) break;
      expand(next, await this.#model.evaluate(next));
    }
    this.searchMs = performance.now() - startedAt;
    this.passMs += 0.2 * (this.searchMs / pass - this.passMs);
    return limitLeaves(tree, limits.leaves);
  }

  /** From the last tree where that holds them. A leaf costs one more pass. */
  async logitsAfter(text: readonly number[]): Promise<Float32Array> {
    if (text.length > this.#model.capacity.contextSize) throw new Error('The text outgrew the draft’s context.');
    return this.#kept.get(text.slice(this.#rootLength).join()) ?? (await this.#model.read(text)).all();
  }

  commit(verdict: Verdict): undefined {
    for (const [index, node] of verdict.path.entries()) {
      const contest = this.#contests.get(node);
      if (contest) this.#calibration.learn(contest.features, contest.tokens.indexOf(verdict.sampled[index] as number));
    }
    this.correction?.learn(verdict);
    this.#model.commit(verdict.path);
  }

  /** A long backlog is timed apart: the search is then taken to have begun one usual pass ago. */
  async #read(text: readonly number[]): Promise<{ logits: Logits; startedAt: number }> {
    const [unread, before] = [this.#model.unread(text), performance.now()];
    const logits = await this.#model.read(text);
    if (unread <= SHORT_BACKLOG) return { logits, startedAt: before };
    const startedAt = Math.max(before, performance.now() - this.passMs);
    if (unread > 4 * SHORT_BACKLOG) this.#tokenMs = (startedAt - before) / unread;
    return { logits, startedAt };
  }

  /** The scores include the noise that the target will sample with, so all that is uncertain is the draft's error. */
  #children(parent: TreeNode, own: Logits, { text, sampler }: DraftRequest): TreeNode[] {
    const { width, children, doubt } = this.#options;
    if (this.keepsLogits) this.#kept.set(pathTokens(parent).join(), own.all());
    const ranked = sampler.rank(this.correction?.correct(own, parent, text) ?? own, text, pathTokens(parent), width);
    const total = logSumExp(ranked.map(({ score }) => score / doubt));
    const tokens = ranked.map(({ token }) => token);
    const features = ranked.map(({ score }) => [1, score / doubt - total]);
    this.#contests.set(parent, { tokens, features });
    return this.#calibration
      .logChances(features)
      .slice(0, children)
      .map((logChance, rank) => childNode(parent, tokens[rank] as number, logChance));
  }
}
