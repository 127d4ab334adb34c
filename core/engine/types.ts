import type { Plan, Wishes } from './planning/types.ts';

export type * from './planning/types.ts';

/** Which models to run, and how. Every engine call carries it, so a restarted engine reloads by itself. */
export interface EngineSetup extends Wishes {
  /** Path of the target's GGUF file. */
  target: string;
  /** Path of the draft's GGUF file. */
  draft?: string;
}

export interface Sampling {
  /** 0 always takes the likeliest token. */
  temperature: number;
  /** 0 keeps every token. */
  topK: number;
  topP: number;
  minP: number;
  repeatPenalty: number;
  presencePenalty: number;
  frequencyPenalty: number;
  /** How many recent tokens the penalties look at. */
  penaltyWindow: number;
}

export interface ChatTurn {
  role: 'system' | 'user' | 'assistant';
  text: string;
}

/** Turns go through the model's own template, and their text never becomes control tokens. `raw` is used as it is. */
export type Prompt = { turns: ChatTurn[] } | { raw: string };

export interface GenerateRequest {
  setup: EngineSetup;
  prompt: Prompt;
  sampling?: Partial<Sampling>;
  seed?: number;
  maxTokens?: number;
  stop?: string[];
  /** Draft nodes for each target pass, in place of the plan's; 0 is plain decoding. */
  treeSize?: number;
}

/** The settings that took effect. */
export interface LoadedModel {
  name: string;
  architecture: string;
  /** `chat` has a template, `completion` only continues text, `text-to-text` is an encoder and decoder such as T5. */
  kind: 'chat' | 'completion' | 'text-to-text';
  /** Tokens of prompt and reply together; for `text-to-text`, of each. */
  contextSize: number;
  draftName?: string;
  layers: number;
  streamedLayers: number;
  plan: Plan;
  /** Whatever differs from what was asked for, with the reason. */
  notes: string[];
}

export type LoadEvent =
  /** From here on, a crash may be the GPU driver's doing. */
  | { type: 'gpu' }
  /** Bytes of the side file. */
  | { type: 'repack'; done: number; total: number };

/** One target pass after the prompt. */
export interface Step {
  /** Tree nodes sent to the target. */
  drafted: number;
  /** Draft tokens that became output. */
  accepted: number;
  /** Tokens that this pass produced. */
  emitted: number;
  draftMs: number;
  /** The target's compute, without `diskMs`. */
  verifyMs: number;
  /** Time for which the pass waited for weights, from disk or on their way to the GPU. */
  diskMs: number;
  bytesRead: number;
}

export interface Stats {
  promptTokens: number;
  /** Prompt tokens taken from the previous turn's cache. */
  cachedTokens: number;
  outputTokens: number;
  promptMs: number;
  firstTokenMs: number;
  /** Of the tokens after the first, which comes from the prompt's pass. */
  tokensPerSecond: number;
  targetPasses: number;
  drafted: number;
  accepted: number;
  layersSkipped: number;
  bytesRead: number;
  peakRssBytes: number;
  steps: Step[];
}

export type EngineEvent =
  | { type: 'prompt'; done: number; total: number }
  /** `drafted` marks text that the draft proposed and the target accepted. */
  | { type: 'text'; text: string; drafted: boolean }
  | { type: 'step'; step: Step };

export interface Generation {
  text: string;
  tokens: number[];
  finish: 'end' | 'stop-string' | 'max-tokens' | 'context-full' | 'cancelled';
  stats: Stats;
  notes: string[];
}

export interface Hardware {
  /** The llama.cpp build in use. */
  backend: 'cpu' | 'cuda' | 'vulkan' | 'metal';
  devices: string[];
  /** Why a GPU whose driver is installed is not used. */
  gpuProblem?: string;
  threads: number;
  llamaCpp: string;
}
