// SPECS: several candidates for each step of an answer. The target writes them until the reward says that the answer is
// on track. From then on the draft does, and one pass of the target scores them all.

import { softmax } from '../../learning/maths.ts';
import { draw, type Random } from '../../learning/random.ts';
import type { Logits } from '../backend.ts';
import { lostDraftNote } from '../drafters/drafter.ts';
import { Reply, type ReplyJob } from '../reply.ts';
import { childNode, rootNode, type TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { Block, Generation } from '../types.ts';
import { weigh } from './select.ts';

export interface SearchOptions {
  /** Candidates for each step, and the most tokens in one. */
  width: number;
  length: number;
  /** The weight of the reward. */
  beta: number;
  /** A reward above it hands the writing to the draft. */
  threshold: number;
  temperature: number;
}

/** The answer so far, with a candidate step at its end. */
export interface Attempt {
  text: string;
  tokens: number;
  /** The target's, summed over the tokens. */
  logChance: number;
  isEnded: boolean;
}

export interface SearchJob extends ReplyJob {
  draft?: TreeModel;
  options: SearchOptions;
  /** From 0 to 1. */
  reward(attempt: Attempt): number;
  random: Random;
}

interface Candidate {
  nodes: TreeNode[];
  targetLog: number;
  writerLog: number;
}

const SENTENCE_END = /[.!?。！？\n]\s*$/;

export async function search(job: SearchJob): Promise<Generation> {
  const { target, vocabulary, options, random, signal, emit } = job;
  const reply = new Reply(job);
  const { text, meter } = reply;
  const blocks: Block[] = [];
  let { draft } = job;
  let isOnTrack = false;
  let logChance = 0;
  const chancesOf = (logits: Logits): Float64Array => softmax(logits.all(), options.temperature);

  function spell(tokens: number[]): string {
    const said = tokens.filter((token) => !vocabulary.isEnd(token));
    return Buffer.concat(said.map((token, at) => vocabulary.bytes(token, at === 0))).toString();
  }

  function endPass(): void {
    meter.endPass();
    emit({ type: 'step', step: meter.endStep(undefined) });
  }

  function beginPass(): void {
    meter.beginStep();
    meter.endDraft(0);
  }

  /** Candidates grow side by side, a pass for each token. Two that are the same still count as two. */
  async function write(root: TreeNode, first: Logits, evaluate: TreeModel['evaluate']): Promise<Candidate[]> {
    const longest = Math.min(options.length, reply.tokensLeft, target.capacity.contextSize - text.length + 1);
    const candidates = Array.from(
      { length: options.width },
      (): Candidate => ({ nodes: [], targetLog: 0, writerLog: 0 }),
    );
    let rows = new Array<Float64Array>(options.width).fill(chancesOf(first));
    for (let open = candidates; ; ) {
      open = open.filter((candidate, row) => {
        const chances = rows[row] as Float64Array;
        const token = draw(chances, random);
        candidate.targetLog = candidate.writerLog += Math.log(chances[token] as number);
        const length = candidate.nodes.push(childNode(candidate.nodes.at(-1) ?? root, token, 0));
        return length < longest && !vocabulary.isEnd(token) && !SENTENCE_END.test(spell([token]));
      });
      if (open.length === 0) return candidates;
      rows = (await evaluate(open.map(({ nodes }) => nodes.at(-1) as TreeNode))).map(chancesOf);
    }
  }

  async function byTarget(root: TreeNode, first: Logits | undefined): Promise<Candidate[]> {
    let isFirstPass = true;
    const evaluate = (nodes: TreeNode[]): Promise<Logits[]> => {
      if (!isFirstPass) endPass();
      isFirstPass = false;
      beginPass();
      return target.evaluate(nodes);
    };
    return write(root, first ?? ((await evaluate([root]))[0] as Logits), evaluate);
  }

  async function byDraft(root: TreeNode, model: TreeModel): Promise<Candidate[] | undefined> {
    meter.beginStep();
    const candidates = await model
      .read(text)
      .then((first) => write(root, first, (nodes) => model.evaluate(nodes)))
      .catch((error: unknown) => {
        signal.throwIfAborted();
        reply.notes.push(lostDraftNote(error));
        draft = undefined;
      });
    if (!candidates) return undefined;
    const tree = [root, ...candidates.flatMap(({ nodes }) => nodes.slice(0, -1))];
    meter.endDraft(candidates.flatMap(({ nodes }) => nodes).length);
    const rows = await target.evaluate(tree);
    for (const candidate of candidates) {
      const logs = candidate.nodes.map(({ parent, token }) => {
        const chances = chancesOf(rows[tree.indexOf(parent as TreeNode)] as Logits);
        return Math.log((chances[token] ?? 0) + Number.MIN_VALUE);
      });
      candidate.targetLog = logs.reduce((sum, each) => sum + each);
    }
    return candidates;
  }

  try {
    draft?.begin(job.prompt);
    let first: Logits | undefined = await reply.readPrompt();
    for (; !reply.finish; first = undefined) {
      const root = rootNode(text.at(-1) as number);
      const drafted: Candidate[] | undefined = isOnTrack && draft ? await byDraft(root, draft) : undefined;
      const candidates: Candidate[] = drafted ?? (await byTarget(root, first));
      const rewards = candidates.map(({ nodes, targetLog }) => {
        const tokens = [...text.slice(reply.start), ...nodes.map(({ token }) => token)];
        const isEnded = vocabulary.isEnd(tokens.at(-1) as number);
        return job.reward({ text: spell(tokens), tokens: tokens.length, logChance: logChance + targetLog, isEnded });
      });
      const scored = candidates.map((candidate, index) => ({ ...candidate, reward: rewards[index] as number }));
      const { scores, weights, effectiveSamples } = weigh(scored, options.beta);
      const chosen = draw(weights, random);
      const { nodes, targetLog } = candidates[chosen] as Candidate;
      const before = text.length;
      for (const { token } of nodes) if (!reply.finish) reply.append(token, drafted !== undefined);
      target.commit([root, ...nodes.slice(0, -1)]);
      if (drafted) draft?.commit(nodes.slice(0, -1));
      if (!first || candidates.some((each) => each.nodes.length > 1)) endPass();
      const writer = drafted ? 'draft' : 'target';
      blocks.push({ writer, tokens: text.length - before, rewards, scores, chosen, effectiveSamples });
      logChance += targetLog;
      isOnTrack ||= Math.max(...rewards) > options.threshold;
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  const generation = reply.end();
  return { ...generation, stats: { ...generation.stats, speed: { method: 'search', blocks } } };
}
