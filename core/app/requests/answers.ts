import { z } from 'zod';
import type { StageInfo, StoredPassage } from '../../answer/stages/types.ts';
import type { FigureContent } from '../../library/types.ts';
import { id, nothing } from './fields.ts';

export const answerRequests = {
  'answers.stages': nothing,
  /** Those that are still in the library. */
  'answers.passages': z.strictObject({ chunkIds: z.array(id).max(100) }),
  /** `null` once it is no longer in the library. */
  'answers.figure': z.strictObject({ figureId: id }),
  'answers.importGraphs': z.strictObject({ penman: z.string() }),
};

export interface AnswerReplies {
  'answers.stages': StageInfo[];
  'answers.passages': StoredPassage[];
  'answers.figure': FigureContent | null;
  'answers.importGraphs': { graphs: number; matched: number };
}
