import type { Backend, BatchToken, Capacity, GateReport, Gating, Logits, PassCost, PassReport } from './backend.ts';
import type { TreeNode } from './tree.ts';

export type Progress = (done: number, total: number) => void;

export function sharedPrefix(a: readonly number[], b: readonly number[]): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/**
 * A model whose cache holds a text and a tree of branches after it.
 * Each branch is one of llama.cpp's sequences, and a node belongs to the sequences of all the leaves below it.
 */
export class TreeModel {
  /** Running totals over all passes. */
  readonly cost: PassCost = { waitMs: 0, bytesRead: 0 };
  /** The last one over nodes. */
  lastPass: PassReport | undefined;
  readonly #backend: Backend;
  #text: number[] = [];
  #textSequence = 0;
  /** The evaluated nodes, each with a sequence that passes through it. */
  readonly #nodes = new Map<TreeNode, { sequence: number; position: number }>();
  /** The sequences that end at a node, and so can be extended without a copy. `undefined` is the text's end. */
  readonly #tips = new Map<TreeNode | undefined, number>();
  #sequencesUsed = 1;
  #source: readonly number[] = [];
  #sourceEncoded = false;

  constructor(backend: Backend) {
    this.#backend = backend;
    this.#tips.set(undefined, this.#textSequence);
  }

  get capacity(): Capacity {
    return this.#backend.capacity;
  }

  /** Of the last pass over nodes, if that was gated. */
  get gate(): GateReport | undefined {
    return this.lastPass?.gate;
  }

  /** The tokens in the cache, branches aside. */
  get text(): readonly number[] {
    return this.#text;
  }

  /** The most tokens that `save` takes at once. 0 where it cannot be used. */
  get longestSpan(): number {
    return this.#backend.spans?.longest ?? 0;
  }

  /** The cache of this stretch of the text, which must have no branches. */
  save(start: number, end: number): Uint8Array {
    return this.#backend.spans?.save(this.#textSequence, this.#spareSequence, start, end) ?? new Uint8Array();
  }

  /** Makes `tokens` the text, which they agree with up to `start`, from what `save` gave for the rest. */
  restore(start: number, tokens: readonly number[], bytes: Uint8Array): boolean {
    if (tokens.length > this.capacity.contextSize) return false;
    this.cut(start);
    const { spans } = this.#backend;
    if (this.#text.length < start) return false;
    if (!spans?.restore(this.#textSequence, this.#spareSequence, start, tokens.length, bytes)) return false;
    this.#text = [...tokens];
    return true;
  }

  get #spareSequence(): number {
    return (this.#textSequence + 1) % this.capacity.sequences;
  }

  /** Returns the tokens that the reply follows, and how much of the prompt is cached. */
  begin(prompt: readonly number[]): { tokens: number[]; cached: number } {
    const { encoder } = this.#backend;
    if (!encoder) return { tokens: [...prompt], cached: this.#rewindFor(prompt) };
    const same = prompt.length === this.#source.length && sharedPrefix(prompt, this.#source) === prompt.length;
    this.#sourceEncoded &&= same;
    this.#source = prompt;
    this.#rewindFor([encoder.startToken]);
    return { tokens: [encoder.startToken], cached: this.#sourceEncoded ? prompt.length : 0 };
  }

  /** How many tokens `read` would have to evaluate, an encoder's included. */
  unread(tokens: readonly number[]): number {
    const source = this.#backend.encoder && !this.#sourceEncoded ? this.#source.length : 0;
    return source + Math.max(1, tokens.length - sharedPrefix(this.#text, tokens));
  }

  /** Makes `tokens` the text, evaluating only what the cache lacks, and gives the logits that follow it. */
  async read(tokens: readonly number[], onProgress?: Progress): Promise<Logits> {
    const { encoder, capacity } = this.#backend;
    if (encoder && !this.#sourceEncoded) {
      this.#charge(await encoder.encode(this.#source));
      this.#sourceEncoded = true;
    }
    let row = 0;
    for (let start = this.#rewindFor(tokens); start < tokens.length; start += capacity.batchSize) {
      const part = tokens.slice(start, start + capacity.batchSize);
      const sequences = [this.#textSequence];
      const batch = part.map((token, index) => {
        const position = start + index;
        return { token, position, sequences, wantsLogits: position === tokens.length - 1 };
      });
      this.#charge(await this.#backend.decode(batch));
      this.#text.push(...part);
      onProgress?.(this.#text.length, tokens.length);
      row = part.length - 1;
    }
    return this.#backend.logits(row);
  }

  /** Those of `nodes`, whose parents are all evaluated, for which one more pass has room. */
  affordable(nodes: TreeNode[]): TreeNode[] {
    const { cells, outputs, sequences } = this.capacity;
    const tips = new Set(this.#tips.keys());
    let spare = sequences - this.#sequencesUsed;
    const fitting = nodes.filter((node) => tips.delete(this.#anchor(node)) || spare-- > 0);
    return fitting.slice(0, Math.max(0, Math.min(outputs, cells - this.#text.length - this.#nodes.size)));
  }

  /** One pass over `nodes`, parents first. A node whose parent was never evaluated follows the text. */
  async evaluate(nodes: TreeNode[], gating?: Gating): Promise<Logits[]> {
    const batch = new Map<TreeNode | undefined, BatchToken>();
    for (const node of nodes) {
      const before = batch.get(node.parent) ?? (node.parent && this.#nodes.get(node.parent));
      const position = before ? before.position + 1 : this.#text.length;
      batch.set(node, { token: node.token, position, sequences: [], wantsLogits: true });
    }
    const parents = new Set(nodes.map((node) => node.parent));
    const leaves = nodes.filter((node) => !parents.has(node));
    for (const leaf of leaves) {
      const branch = [leaf];
      for (let node = leaf.parent; node && batch.has(node); node = node.parent) branch.push(node);
      const sequence = this.#sequenceAfter(this.#anchor(branch.at(-1) as TreeNode));
      for (const node of branch) batch.get(node)?.sequences.push(sequence);
      this.#tips.set(leaf, sequence);
    }
    const report = await this.#backend.decode([...batch.values()], gating);
    this.#charge(report);
    this.lastPass = report;
    return nodes.map((node, row) => {
      const { sequences, position } = batch.get(node) as BatchToken;
      this.#nodes.set(node, { sequence: sequences[0] as number, position });
      return this.#backend.logits(row);
    });
  }

  /** Appends the evaluated part of `path` to the text, and drops every other branch. */
  commit(path: TreeNode[]): void {
    for (const node of path) {
      const held = this.#nodes.get(node);
      if (!held) continue;
      this.#text.push(node.token);
      this.#textSequence = held.sequence;
    }
    this.#dropBranches(this.#text.length);
  }

  /** Forgets every branch, and the text past this length. */
  cut(length = this.#text.length): void {
    this.#dropBranches(Math.min(length, this.#text.length));
  }

  /** For when the model's cache is used for something else. */
  forget(): void {
    this.cut(0);
    this.#sourceEncoded = false;
  }

  /** The last token is always evaluated again, because logits are not cached. */
  #rewindFor(tokens: readonly number[]): number {
    this.#dropBranches(Math.min(sharedPrefix(this.#text, tokens), tokens.length - 1));
    return this.#text.length;
  }

  /** Also clears up after a pass that failed half-way. */
  #dropBranches(textLength: number): void {
    if (this.#sequencesUsed > 1) this.#backend.keepSequence(this.#textSequence);
    if (this.#backend.cutSequence(this.#textSequence, textLength)) {
      this.#text.length = textLength;
    } else {
      this.#backend.clearCache();
      this.#text = [];
    }
    this.#nodes.clear();
    this.#tips.clear();
    this.#tips.set(undefined, this.#textSequence);
    this.#sequencesUsed = 1;
  }

  #anchor({ parent }: TreeNode): TreeNode | undefined {
    return parent && this.#nodes.has(parent) ? parent : undefined;
  }

  /** A sequence that holds everything up to `anchor` and nothing after it. */
  #sequenceAfter(anchor: TreeNode | undefined): number {
    const tip = this.#tips.get(anchor);
    if (this.#tips.delete(anchor)) return tip as number;
    const held = anchor && this.#nodes.get(anchor);
    const fresh = (this.#textSequence + this.#sequencesUsed++) % this.capacity.sequences;
    this.#backend.copySequence(
      held?.sequence ?? this.#textSequence,
      fresh,
      held ? held.position + 1 : this.#text.length,
    );
    return fresh;
  }

  #charge({ waitMs, bytesRead }: PassCost): void {
    this.cost.waitMs += waitMs;
    this.cost.bytesRead += bytesRead;
  }
}
