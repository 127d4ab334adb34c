import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';
import { Turns } from '../../base/turns.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import type { ReadyModel } from '../describe.ts';
import { readJson, writeJson } from '../json-file.ts';
import type { ModelInfo, ModelPlace } from '../types.ts';
import { appPlaces } from './apps.ts';
import { ollamaId } from './ollama.ts';
import { searchPlace } from './search.ts';
import { describeSighting, idOf, type Sighting, sight, sightingSchema } from './sighting.ts';

interface Options {
  home?: string;
  env: NodeJS.ProcessEnv;
  /** Carrel's model folder, whose models are listed already. */
  ownFolder: string;
  onChange(model: ModelInfo): void;
}

const ADDED = 'model-places.json';
const SIGHTINGS = 'model-index.json';

/** The folders and files whose models are used where they lie. Nothing in them is ever written or deleted. */
export class Places {
  readonly #options: Options;
  readonly #turns = new Turns();

  constructor(options: Options) {
    this.#options = options;
  }

  /** As of the last scan. It touches no place, so a slow or sleeping drive does not hold up a question. */
  async models(): Promise<ModelInfo[]> {
    return (await this.#read(SIGHTINGS, sightingSchema)).flatMap(describeSighting);
  }

  /** Looks into every place. Replies with those that the user added and those of other apps that are in use. */
  scan(): Promise<ModelPlace[]> {
    return this.#turns.run(() => this.#scan());
  }

  add(given: string): Promise<ModelPlace[]> {
    return this.#turns.run(async () => {
      const stats = await stat(given).catch(() => undefined);
      if (!stats) throw new CarrelError('model-missing', `There is no file or folder at ${resolve(given)}.`);
      const path = stats.isDirectory() ? resolve(given) : (await inspectModel(given)).path;
      const isListed = (path + sep).startsWith(this.#options.ownFolder + sep);
      if (!isListed) await this.#write(ADDED, [...new Set([...(await this.#read(ADDED, z.string())), path])]);
      return this.#scan();
    });
  }

  forget(path: string): Promise<ModelPlace[]> {
    return this.#turns.run(async () => {
      if (await this.#dropPlace(resolve(path))) return this.#scan();
      throw new CarrelError('place-unknown', `${resolve(path)} is not among the folders and files that you added.`);
    });
  }

  /** Takes a file that was added by itself, or one that is missing, off the list. False for any other. */
  forgetModel(id: string): Promise<boolean> {
    return this.#turns.run(async () => {
      const wasAdded = await this.#dropPlace(id);
      const before = await this.#read(SIGHTINGS, sightingSchema);
      const kept = before.filter((each) => idOf(each) !== id || (each.stamp && !wasAdded));
      await this.#remember(before, kept);
      return wasAdded || kept.length < before.length;
    });
  }

  /** The model that Ollama has under this name. */
  async require(name: string): Promise<ReadyModel> {
    const find = async () => (await this.models()).find(({ id }) => id === ollamaId(name));
    let model = await find();
    if (!model?.path || !existsSync(model.path)) model = await this.scan().then(find);
    if (model?.path) return { ...model, path: model.path };
    throw new CarrelError('model-missing', model?.error ?? `No model that writes text was found for ${name}.`);
  }

  async #scan(): Promise<ModelPlace[]> {
    const { env, ownFolder } = this.#options;
    const before = await this.#read(SIGHTINGS, sightingSchema);
    const added = (await this.#read(ADDED, z.string())).map((path): ModelPlace => ({ path }));
    const ofApps = (await appPlaces(env)).filter(({ path }) => !added.some((place) => place.path === path));
    const places: ModelPlace[] = [];
    const found = new Map<string, Sighting>();
    for (const place of [...ofApps, ...added]) {
      const { files, reachable, problem } = await searchPlace(place.path, ownFolder);
      const earlier = before.filter((each) => each.place === place.path);
      const listed = reachable ? files : earlier;
      for (const file of listed) {
        const known = earlier.find(({ path }) => path === file.path);
        const sighting = await sight(file, place.path, known);
        if (!found.has(idOf(sighting))) found.set(idOf(sighting), sighting);
      }
      const isUnused = place.app && listed.length === 0 && !(problem && existsSync(place.path));
      if (!isUnused) places.push({ ...place, problem });
    }
    await this.#remember(before, [...found.values()]);
    return places;
  }

  async #dropPlace(path: string): Promise<boolean> {
    const added = await this.#read(ADDED, z.string());
    const kept = added.filter((each) => each !== path);
    if (kept.length < added.length) await this.#write(ADDED, kept);
    return kept.length < added.length;
  }

  async #remember(before: Sighting[], now: Sighting[]): Promise<void> {
    const [old, current] = [before.flatMap(describeSighting), now.flatMap(describeSighting)];
    if (!isSame(before, now)) await this.#write(SIGHTINGS, now);
    for (const model of old) {
      if (!current.some(({ id }) => id === model.id)) this.#options.onChange({ ...model, state: 'absent' });
    }
    for (const model of current) {
      if (!old.some((each) => isSame(each, model))) this.#options.onChange(model);
    }
  }

  async #read<Item>(name: string, item: z.ZodType<Item>): Promise<Item[]> {
    const { home } = this.#options;
    return (home && (await readJson(join(home, name), z.array(item)))) || [];
  }

  async #write(name: string, items: unknown[]): Promise<void> {
    const { home } = this.#options;
    if (home) await writeJson(join(home, name), items);
  }
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
