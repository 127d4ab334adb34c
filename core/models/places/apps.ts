// Where other apps keep their models. Both use the same folders under the user's home on every system.
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { z } from 'zod';
import { readJson } from '../json-file.ts';
import type { ModelPlace } from '../types.ts';

/** Of the service that Ollama's installer sets up on Linux. */
const OLLAMA_SERVICE_FOLDER = '/usr/share/ollama/.ollama/models';
const lmStudioSettings = z.object({ downloadsFolder: z.string() });

/** They need not exist. */
export async function appPlaces(env: NodeJS.ProcessEnv): Promise<ModelPlace[]> {
  const home = (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
  const ollama = env.OLLAMA_MODELS
    ? [resolve(env.OLLAMA_MODELS)]
    : [join(home, '.ollama', 'models'), ...(process.platform === 'linux' ? [OLLAMA_SERVICE_FOLDER] : [])];
  return [
    ...(await lmStudioFolders(home)).map((path): ModelPlace => ({ path, app: 'LM Studio' })),
    ...ollama.map((path): ModelPlace => ({ path, app: 'Ollama' })),
  ];
}

/** LM Studio's own folder can be moved, and so can the model folder within it. Early versions used `.cache`. */
async function lmStudioFolders(home: string): Promise<string[]> {
  const pointed = await readFile(join(home, '.lmstudio-home-pointer'), 'utf8').catch(() => '');
  const homes = [pointed.trim(), join(home, '.lmstudio'), join(home, '.cache', 'lm-studio')].filter(isAbsolute);
  const folders = new Set<string>();
  for (const each of homes) {
    const chosen = (await readJson(join(each, 'settings.json'), lmStudioSettings))?.downloadsFolder;
    if (chosen && isAbsolute(chosen)) folders.add(resolve(chosen));
    folders.add(join(each, 'models'));
  }
  return [...folders];
}
