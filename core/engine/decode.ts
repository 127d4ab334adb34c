// The draft, verify, commit loop of SpecExec. Plain decoding is the same loop with an empty tree.
import type { Logits } from './backend.ts';
import { type Drafter, lostDraftNote, type Verdict } from './drafters/drafter.ts';
import { Reply, type ReplyJob } from './reply.ts';
import type { Sampler } from './samplers/sampler.ts';
import { rootNode, type TreeLimits, type TreeNode } from './tree.ts';
import type { TreeModel } from './tree-model.ts';
import type { Generation, SpeedStats, Step } from './types.ts';

export type { Vocabulary } from './reply.ts';

/** Takes over a part of the loop, and so gives text that is not the target's own. */
export interface Shortcut {
  evaluate?(tree: TreeNode[], reply: Reply): Promise<Logits[]>;
  sample?(logits: Logits, reply: Reply): Promise<number>;
  /** Adds to the statistics of the step that just ended. */
  describe?(step: Step): void;
  end(reply: Reply): SpeedStats;
}

export interface DecodeJob extends ReplyJob {
  drafter?: Drafter;
  sampler: Sampler;
  shortcut?: Shortcut;
  treeSize: number;
  /** Lets others use the model between two steps. It leaves the cache and the drafter ready to go on from `text`. */
  interlude?: { isDue(): boolean; run(text: readonly number[]): Promise<void> };
}

export async function decode(job: DecodeJob): Promise<Generation> {
  const { target, sampler, shortcut, interlude, signal, emit } = job;
  let { drafter } = job;
  const reply = new Reply(job);
  const { text, meter } = reply;
  const sample = (logits: Logits) => shortcut?.sample?.(logits, reply) ?? sampler.sample(logits, text);
  let speed: SpeedStats | undefined;

  async function draft(root: TreeNode): Promise<TreeNode[]> {
    const limits = treeLimits(target, text.length, job.treeSize, reply.tokensLeft);
    if (!drafter || limits.nodes <= 0 || limits.depth <= 0) return [];
    try {
      return await drafter.propose({ root, text, limits, sampler });
    } catch (error) {
      signal.throwIfAborted();
      reply.notes.push(lostDraftNote(error));
      drafter = undefined;
      return [];
    }
  }

  /** Samples from the target's own logits for as long as the tree holds what it samples. */
  async function walk(tree: TreeNode[], logits: Logits[]): Promise<Pick<Verdict, 'path' | 'sampled'>> {
    const path: TreeNode[] = [];
    const sampled: number[] = [];
    for (let row = 0; row >= 0 && !reply.finish; ) {
      const node = tree[row] as TreeNode;
      path.push(node);
      const token = await sample(logits[row] as Logits);
      sampled.push(token);
      row = tree.findIndex((child) => child.parent === node && child.token === token);
      reply.append(token, row >= 0);
    }
    return { path, sampled };
  }

  try {
    drafter?.begin(job.prompt);
    reply.append(await sample(await reply.readPrompt()), false);

    while (!reply.finish) {
      if (interlude?.isDue()) await meter.apart(() => interlude.run(text));
      meter.beginStep();
      const root = rootNode(text.at(-1) as number);
      const tree = [root, ...(await draft(root))];
      meter.endDraft(tree.length - 1);
      const logits = await (shortcut?.evaluate?.(tree, reply) ?? target.evaluate(tree));
      const { path, sampled } = await walk(tree, logits);
      target.commit(path);
      const passMs = meter.endPass();
      const step = meter.endStep(drafter?.commit({ tree, logits, path, sampled, passMs }));
      drafter?.describe?.(step);
      shortcut?.describe?.(step);
      emit({ type: 'step', step });
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    speed = shortcut?.end(reply);
  }
  reply.notes.push(...(drafter?.notes?.() ?? []));
  const generation = reply.end();
  return speed ? { ...generation, stats: { ...generation.stats, speed } } : generation;
}

/** Near the end of the context or of the reply, the tree shrinks. */
function treeLimits(target: TreeModel, textLength: number, treeSize: number, tokensLeft: number): TreeLimits {
  const { contextSize, cells, outputs, sequences } = target.capacity;
  return {
    nodes: Math.min(treeSize, outputs - 1, cells - textLength),
    depth: Math.min(contextSize - textLength, tokensLeft - 1),
    leaves: sequences,
  };
}
