import type { Kernels } from './kernels.ts';
import type { Plan, Wishes } from './planning/types.ts';
import type { Speed, SpeedStats } from './speed-types.ts';

export type * from './planning/types.ts';
export type * from './speed-types.ts';

export type Draft = (
  | { kind: 'model'; path: string }
  /** A low-bit copy of the target, made while loading. */
  | { kind: 'copy' }
  /** The target itself, with some layers left out. */
  | { kind: 'layers' }
) & {
  /** Only where it loads and pays. A model or a copy that does not gives way to `layers`. */
  ifFaster?: boolean;
};

/** Which models to run, and how. Every engine call carries it, so a restarted engine reloads by itself. */
export interface EngineSetup {
  /** `target` is the path of a GGUF file. Only a change here loads anything. */
  weights: { target: string; draft?: Draft } & Pick<Wishes, 'memoryBytes' | 'gpuMemoryBytes' | 'device'>;
  cache?: Pick<Wishes, 'contextSize' | 'promptBatch' | 'cacheType'>;
  /** `lookup` also drafts from the prompt, from earlier replies and from the target's earlier logits. */
  decoding?: { lookup?: boolean } & Pick<Wishes, 'treeSize'>;
}

/** Gumbel-max List Sampling, in place of a searched tree. */
export interface ListOptions {
  drafts: number;
  /** Tokens in each. */
  length: number;
  /** `strong` gives plain decoding's text. `conditional` accepts more, and keeps only the distribution. */
  form: 'strong' | 'conditional';
}

export type UpdateRule = 'gradient' | 'optimistic' | 'ensemble';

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

export type JsonSchema = Record<string, unknown>;

/** A function that a model may ask to have called. */
export interface Tool {
  name: string;
  description: string;
  parameters: JsonSchema;
}

export interface ChatTurn {
  /** PNG or JPEG files, which stand before the text. Only a server with a vision model reads them. */
  images?: Uint8Array[];
  role: 'system' | 'user' | 'assistant' | 'tool';
  text: string;
  /** What the assistant called. */
  calls?: { id: string; name: string; arguments: Record<string, unknown> }[];
  /** The call whose result a `tool` turn is. */
  callId?: string;
}

/** How calls stand in a reply's text: `open` NAME `middle` JSON, then `between` NAME `middle` JSON…, then `close`. */
export interface CallSyntax {
  open: string;
  middle: string;
  /** Absent for a model that makes one call at a time. */
  between?: string;
  close: string;
}

/** What a reply is held to. Calls of the prompt's tools always fit their parameters. */
export interface ReplyFormat {
  /** The reply, unless it calls a tool, is JSON that fits this. */
  schema?: JsonSchema;
  toolChoice?: 'auto' | 'required' | { name: string };
  oneCall?: boolean;
}

/** Turns go through the model's own template, and their text never becomes control tokens. `raw` is used as it is. */
export type Prompt =
  | {
      turns: ChatTurn[];
      /** Lets a model that can reason do so first, between `<think>` tags in its reply. */
      thinking?: boolean;
      tools?: Tool[];
    }
  | { raw: string };

/** Where a chat's cache outlasts the engine. The folder must exist. */
export interface CacheFolder {
  path: string;
  key: Uint8Array;
  /** The next prompt will not begin with this one's last turn, so that is not kept. */
  dropsLastTurn?: boolean;
}

export interface GenerateRequest {
  setup: EngineSetup;
  prompt: Prompt;
  sampling?: Partial<Sampling>;
  seed?: number;
  maxTokens?: number;
  stop?: string[];
  format?: ReplyFormat;
  cacheFolder?: CacheFolder;
  /** Draft nodes for each target pass, in place of the plan's; 0 is plain decoding. */
  treeSize?: number;
  list?: ListOptions;
  /** Without it, the text is the target's own. */
  speed?: Speed;
  /** The draft model learns from this answer. `head` is what an earlier `Generation` gave. */
  learning?: { rule: UpdateRule; head?: Uint8Array };
}

/** A prompt whose last turn is still being typed. */
export type ReadAhead = Pick<GenerateRequest, 'setup' | 'prompt' | 'cacheFolder'>;

/** The settings that took effect. */
export interface LoadedModel {
  name: string;
  architecture: string;
  parameters: number;
  /** `chat` has a template, `completion` only continues text, `text-to-text` is an encoder and decoder such as T5. */
  kind: 'chat' | 'completion' | 'text-to-text';
  /** Tokens of prompt and reply together; for `text-to-text`, of each. */
  contextSize: number;
  /** Its template knows `<think>` tags. Absent where that is not known, as of a server. */
  canThink?: boolean;
  callSyntax?: CallSyntax;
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

export type DraftReason =
  /** The expected gain is more than the cost. */
  | 'pays'
  /** No guess is likely enough for what checking it costs. */
  | 'no-guess'
  /** The draft model rests: it has cost more than it gained. */
  | 'draft-slow'
  /** The draft model rests: reading the prompt would cost more than the rest of the reply can gain. */
  | 'draft-behind'
  /** The draft model rests while lookup is sure. */
  | 'quoting'
  /** The draft model runs to see whether it pays. */
  | 'trial'
  /** The tree's size was set. */
  | 'fixed'
  /** Coupled drafts were asked for. */
  | 'coupled';

export interface DraftChoice {
  drafters: ('lookup' | 'model')[];
  reason: DraftReason;
  /** Of the tree. */
  depth: number;
  expectedTokens?: number;
}

/** How the draft's learned correction did on one answer, each token scored before it was learned from. */
export interface LearningStats {
  tokens: number;
  /** Mean divergence from the target, in nats, with the correction and without it. */
  loss: number;
  frozenLoss: number;
  /** Spent on correcting and on learning. */
  ms: number;
  /** The correction has lately been worse than none, so it is learned but not applied. */
  bypassed: boolean;
  /** Of the ensemble's copies. */
  shares: number[];
}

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
  /** Absent where nothing could be drafted. */
  choice?: DraftChoice;
  /** For each gated pass in this step, the layers that it left out. */
  skipped?: number[][];
  bytesNotRead?: number;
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
  /** The model's layers, where any pass was gated. */
  layers?: number;
  bytesNotRead?: number;
  bytesRead: number;
  peakRssBytes: number;
  steps: Step[];
  learning?: LearningStats;
  /** Absent where the text is the target's own. */
  speed?: SpeedStats;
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
  /** What the draft has learned so far, if it learned from this answer. */
  head?: Uint8Array;
}

export interface ScoredToken {
  /** Where it ends in the text's UTF-8. */
  endByte: number;
  logChance: number;
}

/** An extractive reader's answer: `[start, end)` of the text at this index. */
export interface ReadSpan {
  text: number;
  start: number;
  end: number;
}

export interface Hardware {
  /** The llama.cpp build in use. */
  backend: 'cpu' | 'cuda' | 'vulkan' | 'metal';
  devices: string[];
  /** Why a GPU whose driver is installed is not used. */
  gpuProblem?: string;
  threads: number;
  kernels: Kernels;
  llamaCpp: string;
}

/** A row for each token. */
export interface TokenStates {
  values: Float32Array;
  width: number;
}
