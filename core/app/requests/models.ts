import { z } from 'zod';
import type { Plan } from '../../engine/types.ts';
import type { DraftCandidate, LearnedDraft } from '../../models/choice/draft-types.ts';
import type {
  ModelEstimates,
  ModelInfo,
  ModelOffer,
  ModelPlace,
  RepositoryEstimates,
  RepositoryInfo,
  TokenSource,
} from '../../models/types.ts';
import { settingsSchema } from '../../settings/schema.ts';
import { id, nothing, text } from './fields.ts';

const repository = text.max(2000);
const pair = z.strictObject({ target: text, draft: text.optional() });

export const modelRequests = {
  'models.list': nothing,
  /** Replies once the model is ready. */
  'models.get': z.strictObject({ model: text }),
  /** `searchOnly` leaves out the writers, for someone who has another. */
  'models.getStarterSet': z.strictObject({ searchOnly: z.boolean().optional() }),
  /** The writers for a first run, best first. Measures this computer the first time, which takes some seconds. */
  'models.firstOffers': nothing,
  /**
   * Gets the search models and the first of `offers`, and puts that to use unless a target has been chosen. If the hub
   * refuses it, the others are tried until one would be served, and none is downloaded: `model` events tell which.
   */
  'models.getFirstSet': z.strictObject({ offers: z.array(pair).min(1).max(20) }),
  /** Gets both, and then makes them the models in use. */
  'models.usePair': pair,
  /** Pauses a download: `models.get` resumes it, and `models.remove` discards it. */
  'models.cancel': z.strictObject({ model: text }),
  'models.remove': z.strictObject({ model: text }),
  /** Measures this computer the first time, which takes some seconds. */
  'models.estimate': z.strictObject({ again: z.boolean().optional() }),
  'models.stopEstimating': nothing,
  /** `repository` is a name or an address, here and below. */
  'models.lookUp': z.strictObject({ repository }),
  'models.estimateRepository': z.strictObject({ repository }),
  'models.tokenSource': nothing,
  /** `null` forgets the saved one. */
  'models.setToken': z.strictObject({ token: text.max(2000).nullable() }),
  /** Looks for models in other apps' folders and in the added places. What has changed comes as `model` events. */
  'models.scan': nothing,
  'models.addPlace': z.strictObject({ path: text }),
  'models.forgetPlace': z.strictObject({ path: text }),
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
  'models.firstOffers': ModelOffer[];
  'models.getFirstSet': null;
  'models.cancel': null;
  'models.usePair': null;
  'models.remove': null;
  'models.estimate': ModelEstimates;
  'models.stopEstimating': null;
  'models.lookUp': RepositoryInfo;
  'models.estimateRepository': RepositoryEstimates;
  'models.tokenSource': TokenSource;
  'models.setToken': TokenSource;
  'models.scan': ModelPlace[];
  'models.addPlace': ModelPlace[];
  'models.forgetPlace': ModelPlace[];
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
