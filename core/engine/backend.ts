// What the engine's policy needs of a model. llama.cpp provides it in the product, and a table does in tests.

/** Tokens with their logits, best first. */
export interface Candidates {
  tokens: Int32Array;
  logits: Float32Array;
}

/** One position's next-token scores. They stay in native memory, and last until the model's next pass. */
export interface Logits {
  readonly vocabularySize: number;
  top(count: number): Candidates;
  of(token: number): number;
  /** A copy, by token. */
  all(): Float32Array;
  /** The log of the sum of their exponentials. */
  logTotal(): number;
}

export interface BatchToken {
  token: number;
  position: number;
  /** A token sees the earlier tokens of its sequences. */
  sequences: number[];
  wantsLogits: boolean;
}

export interface PassCost {
  /** Time for which compute stood still for want of weights. */
  waitMs: number;
  bytesRead: number;
}

/** Which layers a pass leaves out. Tokens that skipped a layer must leave the cache before a pass that is not gated. */
export interface Gating {
  /** For each token, a byte for each layer. Without it the model's heads decide, for one token. */
  skips?: Uint8Array;
  /** The heads skip a layer whose chance of being safe is above it. */
  threshold?: number;
  /** No token in the cache has skipped a layer. */
  restarts: boolean;
  wantsStates?: boolean;
}

export interface GateReport {
  skips: Uint8Array;
  /** What the heads read, for each token. */
  states: Float32Array;
  /** How many tokens ahead the heads foresee. */
  window: number;
}

export type PassReport = PassCost & {
  gate?: GateReport;
  /** How often the graph paused. On a GPU, each is a wait for the device. */
  pauses?: number;
  bytesUploaded?: number;
};

export interface Capacity {
  /** Positions that the model may use. */
  contextSize: number;
  /** Cache cells, which branches need besides the text. */
  cells: number;
  batchSize: number;
  /** Logit rows of one pass. */
  outputs: number;
  sequences: number;
}

export interface Backend {
  readonly capacity: Capacity;
  /** Present in an encoder-decoder model, whose prompt goes to the encoder. */
  readonly encoder?: { startToken: number; encode(tokens: readonly number[]): Promise<PassCost> };
  decode(batch: BatchToken[], gating?: Gating): Promise<PassReport>;
  /** Of the token at this index in the last batch. */
  logits(row: number): Logits;
  copySequence(from: number, to: number, length: number): void;
  /** False when the model cannot wind back. */
  cutSequence(sequence: number, length: number): boolean;
  /** Empties every other sequence. */
  keepSequence(sequence: number): void;
  clearCache(): void;
  /** Absent where a stretch of the cache cannot be copied out. `spare` is an empty sequence. */
  readonly spans?: {
    longest: number;
    save(sequence: number, spare: number, start: number, end: number): Uint8Array;
    restore(sequence: number, spare: number, start: number, end: number, bytes: Uint8Array): boolean;
  };
}
