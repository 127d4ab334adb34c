// The draft, verify, commit loop of SpecExec. Plain decoding is the same loop with an empty tree.
import type { Logits } from './backend.ts';
import { type Drafter, lostDraftNote, type Verdict } from './drafters/drafter.ts';
import { Meter } from './meter.ts';
import { ReplyText } from './reply-text.ts';
import type { Sampler } from './samplers/sampler.ts';
import { rootNode, type TreeLimits, type TreeNode } from './tree.ts';
import type { TreeModel } from './tree-model.ts';
import type { EngineEvent, Generation } from './types.ts';

export interface Vocabulary {
  isEnd(token: number): boolean;
  /** `opens` marks a reply's first token, which loses the space that some tokenizers put before a word. */
  bytes(token: number, opens: boolean): Uint8Array;
}

export interface DecodeJob {
  target: TreeModel;
  drafter?: Drafter;
  sampler: Sampler;
  vocabulary: Vocabulary;
  prompt: readonly number[];
  /** The end of the prompt that counts as the reply's first text. */
  opening?: string;
  treeSize: number;
  maxTokens: number;
  stop: string[];
  signal: AbortSignal;
  emit: (event: EngineEvent) => void;
}

export async function decode(job: DecodeJob): Promise<Generation> {
  const { target, sampler, vocabulary, prompt, signal, emit } = job;
  let { drafter } = job;
  const { tokens: text, cached } = target.begin(prompt);
  const replyStart = text.length;
  const meter = new Meter(target.cost, prompt.length, cached);
  const reply = new ReplyText(job.stop, (piece) => emit({ type: 'text', ...piece }));
  const notes: string[] = [];
  let finish: Generation['finish'] | undefined;

  const tokensLeft = (): number => job.maxTokens - (text.length - replyStart);

  /** Adds a sampled token to the reply. Returns why the reply ends there, if it does. */
  function append(token: number, drafted: boolean): typeof finish {
    if (vocabulary.isEnd(token)) return 'end';
    reply.push(vocabulary.bytes(token, text.length === replyStart), drafted);
    text.push(token);
    meter.countToken(drafted);
    if (reply.stopped) return 'stop-string';
    if (tokensLeft() <= 0) return 'max-tokens';
    if (text.length > target.capacity.contextSize) return 'context-full';
    return signal.aborted ? 'cancelled' : undefined;
  }

  async function draft(root: TreeNode): Promise<TreeNode[]> {
    const limits = treeLimits(target, text.length, job.treeSize, tokensLeft());
    if (!drafter || limits.nodes <= 0 || limits.depth <= 0) return [];
    try {
      return await drafter.propose({ root, text, limits, sampler });
    } catch (error) {
      signal.throwIfAborted();
      notes.push(lostDraftNote(error));
      drafter = undefined;
      return [];
    }
  }

  /** Samples from the target's own logits for as long as the tree holds what it samples. */
  function walk(tree: TreeNode[], logits: Logits[]): Pick<Verdict, 'path' | 'sampled'> {
    const path: TreeNode[] = [];
    const sampled: number[] = [];
    for (let row = 0; row >= 0 && !finish; ) {
      const node = tree[row] as TreeNode;
      path.push(node);
      const token = sampler.sample(logits[row] as Logits, text);
      sampled.push(token);
      row = tree.findIndex((child) => child.parent === node && child.token === token);
      finish = append(token, row >= 0);
    }
    return { path, sampled };
  }

  try {
    signal.throwIfAborted();
    drafter?.begin(prompt);
    emit({ type: 'prompt', done: cached, total: prompt.length });
    const first = await target.read(text, (done, total) => {
      if (done < total) emit({ type: 'prompt', done, total });
    });
    emit({ type: 'prompt', done: prompt.length, total: prompt.length });
    meter.endPrompt();
    if (job.opening) reply.open(job.opening);
    finish = append(sampler.sample(first, text), false);

    while (!finish) {
      meter.beginStep();
      const root = rootNode(text.at(-1) as number);
      const tree = [root, ...(await draft(root))];
      meter.endDraft(tree.length - 1);
      const logits = await target.evaluate(tree);
      const { path, sampled } = walk(tree, logits);
      target.commit(path);
      const passMs = meter.endPass();
      const choice = drafter?.commit({ tree, logits, path, sampled, passMs });
      emit({ type: 'step', step: meter.endStep(choice) });
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  reply.end();
  notes.push(...(drafter?.notes?.() ?? []));
  const stats = meter.stats();
  return { text: reply.text, tokens: text.slice(replyStart), finish: finish ?? 'cancelled', stats, notes };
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
