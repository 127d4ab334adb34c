import { done, type Handlers } from '../handlers.ts';
import type { Runtime } from '../runtime.ts';
import type { Workspace } from '../workspace.ts';
import { type ModelLibrary, STARTER_SET } from './library.ts';

export function modelHandlers({ models, removeModel }: Runtime, _workspace: Workspace): Handlers<'models'> {
  return {
    'models.list': () => models.list(),
    'models.get': ({ model }) => models.get(model),
    'models.getStarterSet': () => done(getStarterSet(models)),
    'models.cancel': ({ model }) => done(models.cancel(model)),
    'models.remove': ({ model }) => done(removeModel(model)),
  };
}

/** One after another, so that search works while the larger models still download. A failure or a cancel ends it. */
async function getStarterSet(models: ModelLibrary): Promise<void> {
  for (const id of STARTER_SET) await models.get(id);
}
