import { z } from 'zod';
import type { DraftCandidate, LearnedDraft } from '../drafts/types.ts';
import type { Plan } from '../engine/types.ts';
import type { ModelInfo } from '../models/types.ts';
import { id, nothing, text } from './fields.ts';
import { settingsSchema } from './settings.ts';

export const modelRequests = {
  'models.list': nothing,
  /** Replies once the model is ready. */
  'models.get': z.strictObject({ model: text }),
  'models.getStarterSet': nothing,
  'models.cancel': z.strictObject({ model: text }),
  'models.remove': z.strictObject({ model: text }),
  /** The plan for the settings, with `changes` tried on them. Nothing is saved or loaded. */
  'plan.get': z.strictObject({ changes: settingsSchema.partial().optional(), measureAgain: z.boolean().optional() }),
  /** Writes the side file for the settings' plan, with `repack` events, and replies when it is done. */
  'plan.repack': nothing,
  'plan.cancelRepack': nothing,
  'plan.removeSideFile': nothing,
  /** For the settings' target. */
  'drafts.candidates': nothing,
  'drafts.learned': nothing,
  /** Without an id, everything that any draft has learned. */
  'drafts.forget': z.strictObject({ learnedId: id.optional() }),
};

export interface ModelReplies {
  'models.list': ModelInfo[];
  'models.get': ModelInfo;
  'models.getStarterSet': null;
  'models.cancel': null;
  'models.remove': null;
  'plan.get': Plan;
  'plan.repack': Plan;
  'plan.cancelRepack': null;
  'plan.removeSideFile': null;
  'drafts.candidates': DraftCandidate[];
  'drafts.learned': LearnedDraft[];
  'drafts.forget': null;
}

export type ModelEvent =
  | { type: 'model'; model: ModelInfo }
  /** Bytes of the side file. */
  | { type: 'repack'; done: number; total: number };
