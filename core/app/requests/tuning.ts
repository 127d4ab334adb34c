import { z } from 'zod';
import { MOST_QUESTIONS, OBJECTIVES } from '../../tuning/types.ts';
import { nothing } from './fields.ts';
import { done, request } from './request.ts';

const recipe = z.strictObject({
  passages: z.enum(OBJECTIVES.passages),
  answers: z.enum(OBJECTIVES.answers),
  verdicts: z.enum(OBJECTIVES.verdicts),
});

export const tuningRequests = {
  'tuning.get': request(nothing, ({ tuner }) => tuner.status()),
  /** Replies when the run ends. Questions are answered meanwhile. */
  'tuning.start': request(
    z.strictObject({
      questions: z.int().min(0).max(MOST_QUESTIONS).optional(),
      recipe: recipe.partial().optional(),
    }),
    ({ tuner }, options) => tuner.start(options),
  ),
  'tuning.pause': request(nothing, ({ tuner }) => done(tuner.pause())),
  'tuning.undo': request(nothing, ({ tuner }) => done(tuner.undo())),
};
