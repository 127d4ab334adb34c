import { z } from 'zod';
import { findWriter } from '../../models/choice/choose-model.ts';
import { draftCandidates } from '../../models/choice/draft-candidates.ts';
import { getFirstSet, getStarterSet, usePair } from '../../settings/first-set.ts';
import type { App } from '../app.ts';
import { id, nothing, text } from './fields.ts';
import { done, request } from './request.ts';

const repository = text.max(2000);
const pair = z.strictObject({ target: text, draft: text.optional() });

const estimating = ({ settings, closing }: App) => ({ inUse: settings.get().target, signal: closing });

export const modelRequests = {
  'models.list': request(nothing, ({ models }) => models.list()),
  /** Replies once the model is ready. */
  'models.get': request(z.strictObject({ model: text }), ({ models }, { model }) => models.get(model)),
  /** `searchOnly` leaves out the writers, for someone who has another. */
  'models.getStarterSet': request(
    z.strictObject({ searchOnly: z.boolean().optional() }),
    ({ models }, { searchOnly }) => done(getStarterSet(models, searchOnly)),
  ),
  /** The writers for a first run, best first. Measures this computer the first time, which takes some seconds. */
  'models.firstOffers': request(nothing, ({ firstRun, closing }) => firstRun.offers({ signal: closing })),
  /**
   * Gets the search models and the first of `offers`, and puts that to use unless a target has been chosen. If the hub
   * refuses it, the others are tried until one would be served, and none is downloaded: `model` events tell which.
   */
  'models.getFirstSet': request(
    z.strictObject({ offers: z.array(pair).min(1).max(20) }),
    ({ models, firstRun }, { offers }) => done(getFirstSet(models, firstRun, offers)),
  ),
  /** Gets both, and then makes them the models in use. */
  'models.usePair': request(pair, ({ models, settings }, wanted) => done(usePair(models, settings, wanted))),
  /** Pauses a download: `models.get` resumes it, and `models.remove` discards it. */
  'models.cancel': request(z.strictObject({ model: text }), ({ models }, { model }) => done(models.cancel(model))),
  'models.remove': request(z.strictObject({ model: text }), ({ removeModel }, { model }) => done(removeModel(model))),
  /** Measures this computer the first time, which takes some seconds. */
  'models.estimate': request(z.strictObject({ again: z.boolean().optional() }), (app, { again }) =>
    app.estimator.estimate({ ...estimating(app), again }),
  ),
  'models.stopEstimating': request(nothing, ({ estimator }) => done(estimator.stop())),
  /** `repository` is a name or an address, here and below. */
  'models.lookUp': request(z.strictObject({ repository }), async ({ models, closing }, input) =>
    (await import('../../models/hub/look-up.ts')).lookUp(input.repository, { ...models.hub, signal: closing }),
  ),
  'models.estimateRepository': request(z.strictObject({ repository }), (app, input) =>
    app.estimator.estimateRepository(input.repository, estimating(app)),
  ),
  'models.tokenSource': request(nothing, ({ hubToken }) => hubToken.source()),
  /** `null` forgets the saved one. */
  'models.setToken': request(z.strictObject({ token: text.max(2000).nullable() }), ({ hubToken }, { token }) =>
    hubToken.set(token),
  ),
  /** Looks for models in other apps' folders and in the added places. What has changed comes as `model` events. */
  'models.scan': request(nothing, ({ models }) => models.places.scan()),
  'models.addPlace': request(z.strictObject({ path: text }), ({ models }, { path }) => models.places.add(path)),
  'models.forgetPlace': request(z.strictObject({ path: text }), ({ models }, { path }) => models.places.forget(path)),
  /** For the settings' target. */
  'drafts.candidates': request(nothing, async ({ models, settings }) => {
    const target = await findWriter(models, settings.get().target);
    return target ? draftCandidates(target, await models.list()) : [];
  }),
  'drafts.learned': request(nothing, ({ learnedDrafts }) => learnedDrafts.list()),
  /** Without an id, everything that any draft has learned. */
  'drafts.forget': request(z.strictObject({ learnedId: id.optional() }), ({ learnedDrafts }, { learnedId }) =>
    done(learnedDrafts.forget(learnedId)),
  ),
};
