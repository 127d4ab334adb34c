// The models that a request may name. A name is only ever looked up in this list, so it cannot reach a file or a hub.
import { stat } from 'node:fs/promises';
import { basename, isAbsolute } from 'node:path';
import { DEFAULT_EMBEDDER } from '../models/catalogue.ts';
import type { ModelChoice } from '../models/choice/choose-model.ts';
import { SERVER } from '../models/choice/writer.ts';
import { embedderState, isOneModel } from '../search/embedder-state.ts';
import { answerOptions } from '../settings/settings.ts';
import { invalid, Refusal } from './refusal.ts';
import type { Services } from './services.ts';

/** Names the app's own choice. */
const CURRENT = 'current';

interface ServedModel {
  name: string;
  /** What the rest of Carrel calls it. */
  id: string;
  role: 'generate' | 'embed';
  path?: string;
}

async function servedModels({ models, settings }: Services): Promise<ServedModel[]> {
  const { target } = settings.get();
  const installed = (await models.list()).flatMap(({ id, role, state, path }) =>
    state === 'ready' && (role === 'generate' || role === 'embed') ? { id, role, path } : [],
  );
  if (!installed.some(({ id }) => id === target) && (target === SERVER || isAbsolute(target))) {
    installed.push({ id: target, role: 'generate', path: undefined });
  }
  const served: ServedModel[] = [];
  for (const model of installed) {
    const short = isAbsolute(model.id) ? basename(model.id).replace(/\.gguf$/i, '') : model.id;
    served.push({ ...model, name: short === CURRENT || served.some(({ name }) => name === short) ? model.id : short });
  }
  const current = served.find(({ id }) => id === target);
  return current ? [{ ...current, name: CURRENT }, ...served] : served;
}

async function find(services: Services, name: string): Promise<ServedModel> {
  const served = await servedModels(services);
  const model = served.find((each) => each.name === name) ?? served.findLast(({ id }) => id === name);
  if (model) return model;
  throw new Refusal(
    404,
    'model_not_found',
    `The model '${name}' is not installed. /v1/models lists those that are.`,
    'model',
  );
}

async function describe({ name, role, path }: ServedModel): Promise<object> {
  const file = path ? await stat(path).catch(() => undefined) : undefined;
  return { id: name, object: 'model', created: Math.floor((file?.mtimeMs ?? 0) / 1000), owned_by: 'carrel', role };
}

export async function listModels(services: Services): Promise<object> {
  return { object: 'list', data: await Promise.all((await servedModels(services)).map(describe)) };
}

export const describeModel = async (services: Services, name: string): Promise<object> =>
  describe(await find(services, name));

/** The app's limits on memory hold for every model, and its draft only for its own. */
export async function writerNamed(
  services: Services,
  wanted = CURRENT,
): Promise<{ name: string; choice: ModelChoice }> {
  const { name, id, role } = await find(services, wanted === CURRENT ? services.settings.get().target : wanted);
  if (role !== 'generate') throw invalid('model', `${name} makes embeddings and does not write text.`);
  const saved = answerOptions(services.settings.get()).model;
  return { name, choice: id === saved.target ? saved : { ...saved, target: id, draft: 'auto' } };
}

export async function embedderNamed(services: Services, wanted = CURRENT): Promise<ServedModel> {
  const { model: own } = embedderState(services.store.db);
  // A chat model's states mean nothing outside the library.
  const current = isOneModel(own) ? DEFAULT_EMBEDDER : own;
  const model = await find(services, wanted === CURRENT ? current : wanted);
  if (model.role !== 'embed') throw invalid('model', `${model.name} writes text and does not make embeddings.`);
  return model;
}
