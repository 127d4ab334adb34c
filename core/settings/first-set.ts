// Downloads that end in a choice of models.

import { CarrelError } from '../base/errors.ts';
import { CATALOGUE } from '../models/catalogue.ts';
import type { ModelLibrary } from '../models/library.ts';
import type { ModelPair } from '../models/types.ts';
import type { FirstRun } from './first-run.ts';
import type { SettingsStore } from './settings.ts';

/** One after another, so that search works while the larger models still download. A failure or a cancel ends it. */
export async function getStarterSet(models: ModelLibrary, searchOnly = false): Promise<void> {
  for (const { id, starter, role } of CATALOGUE) {
    if (starter && !(searchOnly && role === 'generate')) await models.get(id);
  }
}

/** After a refusal it gets only the search models: the user has not agreed to the next offer yet. */
export async function getFirstSet(models: ModelLibrary, firstRun: FirstRun, offers: ModelPair[]): Promise<void> {
  const served = await firstRun.firstServed(offers);
  await getStarterSet(models, true);
  if (served === offers[0]) await firstRun.take(served);
}

/** A download can take hours. A target that the user chose meanwhile stays. */
export async function usePair(
  models: ModelLibrary,
  settings: SettingsStore,
  { target, draft }: ModelPair,
): Promise<void> {
  const before = settings.get().target;
  // A refusal should come before the draft is fetched for nothing.
  if (draft) await models.probe(target).then(() => models.get(draft));
  const { id, role, title } = await models.get(target);
  if (role !== 'generate')
    throw new CarrelError('model-unsupported', `${title} is a search model and does not write text.`);
  if (settings.get().target === before) settings.set({ target: id, draft: 'auto' });
}
