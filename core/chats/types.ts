import type { z } from 'zod';
import type { StageReport } from '../answer/stages/types.ts';
import type { Failure } from '../base/errors.ts';
import type { Stats, Step } from '../engine/types.ts';
import type { PageWord, Passage } from '../library/types.ts';
import type { Scope } from '../search/types.ts';
import type { presetSchema } from '../settings/schema.ts';

export interface ChatInfo {
  id: number;
  title: string;
  updatedAt: number;
  /** Absent when the whole library is searched. */
  scope?: Scope;
}

export type Preset = z.infer<typeof presetSchema>;
export type PresetList = Record<'builtIn' | 'saved', Preset[]>;

export interface ChatHit {
  chatId: number;
  title: string;
  /** Absent for a title. The turn may be on a branch that is not shown. */
  turnId?: number;
  foundIn: 'title' | 'question' | 'answer';
  snippet: { text: string; matched: boolean }[];
}

export type ExportFormat = 'markdown' | 'json';

export interface ChatExport {
  fileName: string;
  text: string;
}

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

export type Rating = 'up' | 'down';

/** A question and its answer. */
export interface Turn {
  id: number;
  chatId: number;
  /** Absent for a chat's first question. */
  parentId?: number;
  /** The turns with the same parent, this one included, oldest first. */
  versions: number[];
  question: string;
  status: 'running' | 'done' | 'stopped' | 'failed';
  answer: Answer;
  failure?: Failure;
  rating?: Rating;
  /** The right answer, in the user's words. */
  correction?: string;
  createdAt: number;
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
