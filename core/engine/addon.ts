// The types of native/addon.cpp, and where it is found.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CarrelError, type Failure } from '../base/errors.ts';
import type { Candidates, Gating, PassReport } from './backend.ts';
import { addonPath } from './kernels.ts';
import type { Kernel } from './planning/machine.ts';
import type { Heads } from './skipping/heads.ts';

export interface WeightSource {
  name: string;
  file: string;
  offset: number;
  /** The bytes are in the CPU backend's own layout. */
  repacked: boolean;
}

export interface NativeLayer {
  weights: WeightSource[];
  isEncoder: boolean;
}

/** The weights that llama.cpp does not load. Each list is in the order in which its layers run. */
export interface NativeStreaming {
  /** Held in a smaller type than their file's, given as a ggml type code. */
  converted: (NativeLayer & { type: number })[];
  /** Read once, for the CPU. */
  resident: NativeLayer[];
  fromDisk: NativeLayer[];
  /** Kept in RAM and sent to the GPU. */
  fromRam: NativeLayer[];
  experts: NativeLayer[];
  /** Another model of the same file holds them in RAM. */
  borrowed: NativeLayer[];
  /** `fromDisk` and `converted` go to the GPU too. */
  toGpu: boolean;
  expertCacheBytes: number;
  /** How many layers from disk are in flight at once. */
  ringLayers: number;
  directReads: boolean;
}

export interface NativeLoad {
  path: string;
  /** The last so many layers, the head counting as one. */
  gpuLayers: number;
  /** Of the resident weights. */
  repack: boolean;
  /** `pattern` is a regular expression that matches exactly its weights. */
  streaming: NativeStreaming & { pattern: string };
}

export interface NativeMatrix {
  /** A ggml type code. */
  type: number;
  columns: number;
  rows: number;
}

export interface NativeFacts {
  vocabularySize: number;
  /** -1 where the model has none, here and in the next two. */
  beginToken: number;
  endToken: number;
  decoderStartToken: number;
  addsBeginToken: boolean;
  hasEncoder: boolean;
  /** Its state cannot be wound back, so a rejected branch cannot be dropped. */
  isRecurrent: boolean;
  /** In tokens, or 0. */
  slidingWindow: number;
  readsDirectly: boolean;
}

export interface NativeContext {
  cells: number;
  batchSize: number;
  sequences: number;
  /** The most tokens of one batch that may ask for logits. */
  outputs: number;
  /** A ggml type code. */
  cacheType: number;
  flashAttention: boolean;
}

export interface NativeBatch {
  tokens: Int32Array;
  positions: Int32Array;
  /** How many of `sequences`, in order, belong to each token. */
  sequenceCounts: Int32Array;
  sequences: Int32Array;
  wantsLogits: Int8Array;
  gating?: Required<Gating>;
  isEncoder: boolean;
  /** If not empty, the pass ends at the graph's node of this name, and gives its values. */
  tap: string;
}

/** While a promise of it is pending, only `setCancelled` and the vocabulary's methods may be called. */
export interface NativeModel {
  load(options: NativeLoad, lender?: NativeModel): Promise<NativeFacts>;
  openContext(options: NativeContext): Promise<void>;
  evaluate(batch: NativeBatch): Promise<PassReport & { states?: Float32Array }>;
  setHeads(heads: Heads): void;
  setCancelled(cancelled: boolean): void;
  close(): void;
  top(row: number, count: number): Candidates;
  logit(row: number, token: number): number;
  logits(row: number): Float32Array;
  logTotal(row: number): number;
  copySequence(from: number, to: number, length: number): void;
  cutSequence(sequence: number, length: number): boolean;
  keepSequence(sequence: number): void;
  sequenceLength(sequence: number): number;
  clearCache(): void;
  /** The cache of positions `[start, end)`. `spare` is a sequence that is empty. */
  saveSpan(sequence: number, spare: number, start: number, end: number): Uint8Array;
  restoreSpan(sequence: number, spare: number, start: number, end: number, bytes: Uint8Array): boolean;
  tokenize(text: string, parseControl: boolean): Int32Array;
  piece(token: number, showControl: boolean): Uint8Array;
  isEnd(token: number): boolean;
  isControl(token: number): boolean;
  /** Starts a reply under this GBNF grammar, which the next two methods follow. Without one, frees the last. */
  setGrammar(source?: string): void;
  /** Those of `tokens` that may come next, in their order. */
  allowedTokens(tokens: Int32Array): Int32Array;
  acceptToken(token: number): void;
}

export interface Addon {
  canRepack(matrix: NativeMatrix): boolean;
  /** In place. The array must stay referenced until it settles. */
  repack(matrix: NativeMatrix, bytes: Uint8Array): Promise<void>;
  /** Milliseconds for one product at each batch size, as far as that is quick to measure. */
  timeMatrix(matrix: NativeMatrix, kernel: Kernel, batchSizes: number[]): Promise<Float64Array>;
  timeUpload(bytes: number): Promise<number>;
  /** Of all threads together, when they only multiply bytes or only read RAM. */
  measureLimits(): Promise<{ multiplyAddsPerSecond: number; bytesPerSecond: number }>;
  timeRead(path: string, offset: number, bytes: number): Promise<{ milliseconds: number; direct: boolean }>;
  /** What the gate is given for each of one text's states. */
  gateFeatures(heads: Heads, states: Float32Array): Float32Array;
  /** To a `llama_ftype`. Gives the bytes of the new weights; with an empty `target`, it only works them out. */
  quantize(source: string, target: string, fileType: number): Promise<number>;
  Model: new () => NativeModel;
}

const TOOLS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'Xcode’s command line tools and CMake',
  win32: 'Git and Visual Studio’s C++ build tools',
};
export const MISSING_TOOLS_ADVICE = `Install ${TOOLS[process.platform] ?? 'g++, make, CMake and Git'}, then start Carrel again.`;

export function addonProblem(): Failure | undefined {
  if (existsSync(addonPath)) return undefined;
  return { code: 'addon-missing', message: `The engine is not built, so no model can run. ${MISSING_TOOLS_ADVICE}` };
}

export function loadAddon(): Addon {
  const problem = addonProblem();
  if (problem) throw new CarrelError(problem.code, problem.message);
  return createRequire(import.meta.url)(addonPath);
}

/** The addon's errors carry a code of their own. */
export function asCarrelError(error: Error & { code?: string }): never {
  throw new CarrelError(error.code ?? 'unexpected', error.message, { cause: error });
}
