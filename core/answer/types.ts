import type { CacheFolder, ListOptions, Sampling, Speed, UpdateRule } from '../engine/types.ts';
import type { ModelChoice } from '../models/choice/choose-model.ts';
import type { Hit, Scope } from '../search/types.ts';
import type { Span } from '../text/sentences.ts';
import type { AnswerEvent } from './answer.ts';
import type { Caution, Insist, StageSwitches } from './stages/types.ts';

/** An earlier question and its answer, without citation markers. */
export interface Exchange {
  question: string;
  answer: string;
}

/** A passage on its way to the model. A stage that shortens `text` moves `start` and `end` with it. */
export interface Evidence extends Hit {
  /** The parts of `text` that the model reads, in order. Absent for all of it. */
  shown?: Span[];
  /** A further search found it. */
  isLater?: boolean;
  /** Its figures, for a model that can see. */
  images?: Uint8Array[];
}

export interface Decoding {
  sampling?: Partial<Sampling>;
  seed?: number;
  maxTokens?: number;
  stop?: string[];
  list?: ListOptions;
  speed?: Speed;
}

export interface AnswerRequest {
  question: string;
  /** A PNG or JPEG file that belongs to the question, for a model that can see. */
  image?: Uint8Array;
  /** Oldest first. */
  history?: Exchange[];
  /** The user's own instructions. With documents, they stand before Carrel's rules for citing. */
  system?: string;
  /** Lets a model that can reason do so before it answers. */
  thinking?: boolean;
  /** The question has been answered before, and another answer is wanted. */
  isRetry?: boolean;
  /** `automatic` searches only where that seems worth it. */
  sources: 'documents' | 'automatic' | 'none';
  /** Where they differ from the defaults. */
  stages?: StageSwitches;
  caution?: Caution;
  insist?: Insist;
  /** By default, the whole library. */
  scope?: Scope;
  model: ModelChoice;
  decoding?: Decoding;
  /** The draft model learns from the answer by this rule. */
  learningRule?: UpdateRule;
  /** Of the chat that the question belongs to. */
  cacheFolder?: CacheFolder;
}

export interface AnswerOptions {
  /** An abort ends the answer at once, and it resolves with the text so far. */
  signal?: AbortSignal;
  onEvent?: (event: AnswerEvent) => void;
}
