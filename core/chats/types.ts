import type { Answer, AnswerEvent, Rating } from '../answer/answer.ts';
import type { Preset } from '../answer/preset.ts';
import type { Failure } from '../base/errors.ts';
import type { Scope } from '../search/types.ts';

export interface ChatInfo {
  id: number;
  title: string;
  updatedAt: number;
  /** Absent when the whole library is searched. */
  scope?: Scope;
}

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

export type ChatEvent =
  | { type: 'answer'; chatId: number; turnId: number; event: AnswerEvent }
  /** A turn began or ended. */
  | { type: 'turn'; turn: Turn };
