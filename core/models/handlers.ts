import type { Runtime } from '../app/runtime.ts';
import type { Workspace } from '../app/workspace.ts';
import { CarrelError } from '../base/errors.ts';
import { done, type Handlers } from '../handlers.ts';
import type { FirstRun } from '../settings/first-run.ts';
import type { SettingsStore } from '../settings/settings.ts';
import { CATALOGUE } from './catalogue.ts';
import type { ModelLibrary } from './library.ts';
import type { ModelPair } from './types.ts';

export function modelHandlers(
  { models, estimator, removeModel }: Runtime,
  { settings, hubToken, firstRun }: Workspace,
  closed: AbortSignal,
): Handlers<'models'> {
  const options = () => ({ inUse: settings.get().target, signal: closed });
  return {
    'models.list': () => models.list(),
    'models.get': ({ model }) => models.get(model),
    'models.getStarterSet': ({ searchOnly }) => done(getStarterSet(models, searchOnly)),
    'models.firstOffers': () => firstRun.offers({ signal: closed }),
    'models.getFirstSet': ({ offers }) => done(getFirstSet(models, firstRun, offers)),
    'models.usePair': (pair) => done(usePair(models, settings, pair)),
    'models.cancel': ({ model }) => done(models.cancel(model)),
    'models.remove': ({ model }) => done(removeModel(model)),
    'models.estimate': ({ again }) => estimator.estimate({ ...options(), again }),
    'models.stopEstimating': () => done(estimator.stop()),
    'models.lookUp': async ({ repository }) =>
      (await import('./hub/look-up.ts')).lookUp(repository, { ...models.hub, signal: closed }),
    'models.estimateRepository': ({ repository }) => estimator.estimateRepository(repository, options()),
    'models.tokenSource': () => hubToken.source(),
    'models.setToken': ({ token }) => hubToken.set(token),
    'models.scan': () => models.places.scan(),
    'models.addPlace': ({ path }) => models.places.add(path),
    'models.forgetPlace': ({ path }) => models.places.forget(path),
  };
}

/** One after another, so that search works while the larger models still download. A failure or a cancel ends it. */
async function getStarterSet(models: ModelLibrary, searchOnly = false): Promise<void> {
  for (const { id, starter, role } of CATALOGUE) {
    if (starter && !(searchOnly && role === 'generate')) await models.get(id);
  }
}

/** After a refusal it gets only the search models: the user has not agreed to the next offer yet. */
async function getFirstSet(models: ModelLibrary, firstRun: FirstRun, offers: ModelPair[]): Promise<void> {
  const served = await firstRun.firstServed(offers);
  await getStarterSet(models, true);
  if (served === offers[0]) await firstRun.take(served);
}

/** A download can take hours. A target that the user chose meanwhile stays. */
async function usePair(models: ModelLibrary, settings: SettingsStore, { target, draft }: ModelPair): Promise<void> {
  const before = settings.get().target;
  // A refusal should come before the draft is fetched for nothing.
  if (draft) await models.probe(target).then(() => models.get(draft));
  const { id, role, title } = await models.get(target);
  if (role !== 'generate')
    throw new CarrelError('model-unsupported', `${title} is a search model and does not write text.`);
  if (settings.get().target === before) settings.set({ target: id, draft: 'auto' });
}
