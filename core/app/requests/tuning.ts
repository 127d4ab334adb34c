import { z } from 'zod';
import {
  MOST_QUESTIONS,
  OBJECTIVES,
  type TuningProgress,
  type TuningReport,
  type TuningStatus,
} from '../../tuning/types.ts';
import { nothing } from './fields.ts';

const recipe = z.strictObject({
  passages: z.enum(OBJECTIVES.passages),
  answers: z.enum(OBJECTIVES.answers),
  verdicts: z.enum(OBJECTIVES.verdicts),
});

export const tuningRequests = {
  'tuning.get': nothing,
  /** Replies when the run ends. Questions are answered meanwhile. */
  'tuning.start': z.strictObject({
    questions: z.int().min(0).max(MOST_QUESTIONS).optional(),
    recipe: recipe.partial().optional(),
  }),
  'tuning.pause': nothing,
  'tuning.undo': nothing,
};

export interface TuningReplies {
  'tuning.get': TuningStatus;
  'tuning.start': TuningReport;
  'tuning.pause': null;
  'tuning.undo': null;
}

/** Without `progress`, a run has ended or paused, or a tuning was undone. */
export type TuningEvent = { type: 'tuning'; progress?: TuningProgress };
