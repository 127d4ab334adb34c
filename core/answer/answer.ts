// An answer, as it is shown and stored, and what happens while one is made.

import type { PageWord } from '../documents/types.ts';
import type { Stats, Step } from '../engine/types.ts';
import type { Passage } from '../search/types.ts';
import type { StageReport } from './stages/types.ts';

/** Stands in the answer's text as `[number]`. `start` and `end` locate `quote` on its page. */
export interface Citation extends Passage {
  number: number;
  quote: string;
}

/** It holds no words and no pixels, so nothing of a removed document stays behind. `answers.figure` gives those. */
export interface CitedFigure extends Omit<Passage, 'start' | 'end'> {
  id: number;
  /** Where it stands on a drawn page. */
  box?: PageWord['box'];
  /** Whether the model had its pixels, or only its text. */
  seen: 'viewed' | 'read';
}

/** One bar of the timeline, in milliseconds from the question. `durationMs` is absent while it runs. */
export interface Phase {
  name: 'search' | 'rerank' | 'load' | 'prompt' | 'decode';
  startMs: number;
  durationMs?: number;
}

/** What filled the model's context for one answer. */
export interface ContextUse {
  size: number;
  tokens: Record<'instructions' | 'history' | 'passages' | 'question' | 'reply', number>;
  /** The oldest answered turns, for which there was no room. */
  turnsLeftOut: number;
}

export interface Answer {
  text: string;
  /** What the model thought before it answered. It is never cited, and never sent back to a model. */
  reasoning?: string;
  /** The documents did not hold an answer. */
  abstained: boolean;
  citations: Citation[];
  /** Those that the model was given, best first. */
  figures?: CitedFigure[];
  /** `[start, end)` ranges of `text` that came from accepted draft tokens. */
  draftedRanges: [number, number][];
  timeline: Phase[];
  stats?: Stats;
  context?: ContextUse;
  /** The documents that the model saw passages of, cited or not. */
  documentsRead?: number[];
  /** Who wrote it. Absent when passages are quoted because no model is installed. */
  model?: { name: string; draftName?: string };
  /** The question as it was searched for, where it was read as a follow-up. */
  searchedFor?: string;
  /** What each stage of the pipeline did. */
  why?: StageReport[];
  /** `[start, end)` ranges of `text` that their citations do not seem to bear out. */
  unsupportedRanges?: [number, number][];
  /** Absent where the target answered. */
  answeredBy?: 'reader' | 'draft';
  /** Sources was automatic, and no search seemed worth it. */
  isUnsearched?: boolean;
  /** It was declined although passages were found, so it can be answered anyway. */
  canInsist?: boolean;
  /** It ended at a limit on its length. */
  isCut?: boolean;
  /** What was cut, skipped or replaced, with the reason. */
  notes: string[];
}

/** What happens while an answer is made. The finished `Answer` replaces all of it. */
export type AnswerEvent =
  /** Replaces the phase of the same name. */
  | { type: 'phase'; phase: Phase }
  /** The numbered passages that the model was given. */
  | { type: 'sources'; citations: Citation[] }
  | { type: 'context'; context: ContextUse }
  | { type: 'reasoning'; text: string }
  | { type: 'prompt'; done: number; total: number }
  | { type: 'text'; text: string; drafted: boolean }
  | { type: 'step'; step: Step };

export type Rating = 'up' | 'down';

/** What the user made of one answer. */
export interface Remark {
  turnId: number;
  /** As it was searched for. */
  question: string;
  citations: Citation[];
  /** The numbers of the citations that were opened. */
  opened: number[];
  rating: Rating | null;
  correction: string | null;
}

export interface Feedback {
  /** Of different questions. */
  count(): number;
  latest(most: number): Remark[];
}
