import type { Stats, Step } from '../engine/types.ts';
import type { Failure } from '../errors.ts';
import type { Passage } from '../library/types.ts';
import type { Scope } from '../search/types.ts';

export interface ChatInfo {
  id: number;
  title: string;
  updatedAt: number;
  /** Absent when the whole library is searched. */
  scope?: Scope;
}

/** Stands in the answer's text as `[number]`. `start` and `end` locate `quote` on its page. */
export interface Citation extends Passage {
  number: number;
  quote: string;
}

/** One bar of the timeline, in milliseconds from the question. `durationMs` is absent while it runs. */
export interface Phase {
  name: 'search' | 'rerank' | 'load' | 'prompt' | 'decode';
  startMs: number;
  durationMs?: number;
}

export interface Answer {
  text: string;
  /** The documents did not hold an answer. */
  abstained: boolean;
  citations: Citation[];
  /** `[start, end)` ranges of `text` that came from accepted draft tokens. */
  draftedRanges: [number, number][];
  timeline: Phase[];
  stats?: Stats;
  /** Who wrote it. Absent when passages are quoted because no model is installed. */
  model?: { name: string; draftName?: string };
  /** What was cut, skipped or replaced, with the reason. */
  notes: string[];
}

/** A question and its answer. */
export interface Turn {
  id: number;
  chatId: number;
  question: string;
  status: 'running' | 'done' | 'stopped' | 'failed';
  answer: Answer;
  failure?: Failure;
  createdAt: number;
}

/** What happens while an answer is made. The finished `Answer` replaces all of it. */
export type AnswerEvent =
  /** Replaces the phase of the same name. */
  | { type: 'phase'; phase: Phase }
  /** The numbered passages that the model was given. */
  | { type: 'sources'; citations: Citation[] }
  | { type: 'prompt'; done: number; total: number }
  | { type: 'text'; text: string; drafted: boolean }
  | { type: 'step'; step: Step };
