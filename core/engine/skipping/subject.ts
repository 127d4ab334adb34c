// What calibration asks of a model. Each call is whole in itself, so that answers can come between them.
import type { Logits } from '../backend.ts';
import type { LlamaModel } from '../llama/model.ts';
import { createSampler, DEFAULT_SAMPLING } from '../samplers/sampler.ts';
import { childNode, type TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { Prompt } from '../types.ts';
import { type HeadShape, type Heads, stateSize } from './heads.ts';

export interface Text {
  /** Always runs in full. */
  prompt: number[];
  /** Each may skip layers. */
  tokens: number[];
}

/** The likeliest tokens at a position. */
interface Reference {
  tokens: Int32Array;
  logChances: Float32Array;
}

export interface Studied extends Text {
  pieces: string[];
  states: Float32Array;
  references: Reference[];
}

export interface Subject {
  shape: HeadShape;
  use(heads: Heads): void;
  features(heads: Heads, states: Float32Array): Float32Array;
  write(prompts: Prompt[], length: number, seed: number): Promise<Text[]>;
  study(text: Text): Promise<Studied>;
  /** For each token, how far these skips move the next one's distribution, in nats, and whether its best stays. */
  compare(text: Studied, skips: Uint8Array): Promise<{ divergence: number; agrees: boolean }[]>;
}

export const SUBJECT_CAPACITY = { contextSize: 1024, cells: 3584, batchSize: 256, outputs: 160, sequences: 32 };
const REFERENCE_TOKENS = 24;

function chainOf(tokens: number[]): TreeNode[] {
  const chain: TreeNode[] = [];
  for (const token of tokens) chain.push(grow(chain.at(-1), token));
  return chain;
}

const grow = (parent: TreeNode | undefined, token: number): TreeNode =>
  parent ? childNode(parent, token, 0) : { token, depth: 0, score: 0 };

/** The logits after each of a text's tokens. */
export async function readSkipping(cache: TreeModel, text: Text, skips: Uint8Array, wantsStates = false) {
  if (cache.text.join() === text.prompt.join()) cache.cut();
  else await cache.read(text.prompt);
  return cache.evaluate(chainOf(text.tokens), { skips, restarts: true, wantsStates });
}

export function referenceOf(logits: Logits, count = REFERENCE_TOKENS): Reference {
  const { tokens, logits: values } = logits.top(count);
  const total = logits.logTotal();
  return { tokens, logChances: values.map((value) => value - total) };
}

/** All other tokens count as one. */
export function divergenceFrom({ tokens, logChances }: Reference, logits: Logits): number {
  const total = logits.logTotal();
  let [divergence, rest, otherRest] = [0, 1, 1];
  logChances.forEach((logChance, rank) => {
    const other = logits.of(tokens[rank] as number) - total;
    divergence += Math.exp(logChance) * (logChance - other);
    rest -= Math.exp(logChance);
    otherRest -= Math.exp(other);
  });
  return Math.max(0, divergence + (rest > 1e-4 ? rest * Math.log(rest / Math.max(otherRest, 1e-6)) : 0));
}

export function subjectOf(
  model: LlamaModel,
  cache: () => Promise<TreeModel>,
  shape: HeadShape,
  features: Subject['features'],
): Subject {
  return {
    shape,
    features,
    use: (heads) => model.native.setHeads(heads),

    async write(prompts, length, seed) {
      const target = await cache();
      const texts = prompts.map((prompt) => ({ prompt: model.tokenizer.encode(prompt), tokens: [] as number[] }));
      const sampling = { ...DEFAULT_SAMPLING, temperature: 0.9, minP: 0 };
      target.cut(0);
      // Side by side, as the branches of one tree, so that a streamed model is read once for all.
      const writers = [];
      for (const [index, text] of texts.entries()) {
        const chain = chainOf(text.prompt.slice(0, -1));
        if (chain.length > 0) await target.evaluate(chain);
        const tip = grow(chain.at(-1), text.prompt.at(-1) as number);
        writers.push({ text, tip, sampler: createSampler(sampling, seed * prompts.length + index) });
      }
      for (let open = writers; open.length > 0; ) {
        const rows = await target.evaluate(open.map(({ tip }) => tip));
        open = open.filter((writer, row) => {
          const token = writer.sampler.sample(rows[row] as Logits, writer.text.tokens);
          writer.tip = grow(writer.tip, token);
          return !model.native.isEnd(token) && writer.text.tokens.push(token) < length;
        });
      }
      target.cut(0);
      return texts.filter(({ tokens }) => tokens.length > 0);
    },

    async study(text) {
      const target = await cache();
      const rows = await readSkipping(target, text, new Uint8Array(text.tokens.length * shape.layers), true);
      const states = target.gate?.states;
      if (states?.length !== rows.length * stateSize(shape)) throw new Error('The model gave no states.');
      const decoder = new TextDecoder();
      const pieces = text.tokens.map((token) => decoder.decode(model.native.piece(token, false), { stream: true }));
      return { ...text, pieces, states, references: rows.map((logits) => referenceOf(logits)) };
    },

    async compare(text, skips) {
      const rows = await readSkipping(await cache(), text, skips);
      return text.references.map((reference, row) => {
        const logits = rows[row] as Logits;
        return {
          divergence: divergenceFrom(reference, logits),
          agrees: logits.top(1).tokens[0] === reference.tokens[0],
        };
      });
    },
  };
}
