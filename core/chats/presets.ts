import { z } from 'zod';
import type { Preset } from '../answer/preset.ts';
import { presetSchema } from '../answer/preset.ts';
import type { AnswerRequest } from '../answer/types.ts';
import { CarrelError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { StoredValue } from '../store/stored-value.ts';
import type { PresetList } from './types.ts';

const BUILT_IN: Preset[] = [
  { name: 'Precise', system: '', sampling: { temperature: 0.2, topK: 20, topP: 0.9 } },
  { name: 'Balanced', system: '', sampling: { temperature: 0.7, topK: 40, topP: 0.95 } },
  { name: 'Creative', system: '', sampling: { temperature: 1.1, topK: 100, topP: 1, minP: 0.03 } },
];
/** What the window calls no preset, and one that has not been saved. */
const RESERVED = ['Default', 'Custom'];
const MOST_SAVED = 200;

const isSame = (a: string, b: string): boolean => a.localeCompare(b, 'en', { sensitivity: 'accent' }) === 0;

/** A chat holds its own copy of a preset, so changing or deleting one here changes no chat. */
export class Presets {
  readonly #saved: StoredValue<Preset[]>;

  constructor(db: Database) {
    this.#saved = new StoredValue(db, 'chats.presets', z.array(presetSchema));
  }

  list(): PresetList {
    return { builtIn: BUILT_IN, saved: this.#saved.get() ?? [] };
  }

  named(name: string): Preset {
    const all = Object.values(this.list()).flat();
    const preset = all.find((each) => isSame(each.name, name));
    if (preset) return preset;
    const names = all.map((each) => each.name).join(', ');
    throw new CarrelError('not-found', `There is no preset named ${name}. The presets are ${names}.`);
  }

  /** Replaces the saved preset of the same name. */
  save(preset: Preset): PresetList {
    if ([...RESERVED, ...BUILT_IN.map(({ name }) => name)].some((name) => isSame(name, preset.name))) {
      throw new CarrelError('name-taken', `“${preset.name}” is one of Carrel’s own presets. Choose another name.`);
    }
    const others = this.#without(preset.name);
    if (others.length >= MOST_SAVED) {
      throw new CarrelError('too-many', `${MOST_SAVED} presets can be saved at most. Delete one first.`);
    }
    this.#saved.set([...others, preset].sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })));
    return this.list();
  }

  remove(name: string): PresetList {
    this.#saved.set(this.#without(name));
    return this.list();
  }

  #without(name: string): Preset[] {
    return this.list().saved.filter((preset) => !isSame(preset.name, name));
  }
}

/** What a preset sets comes before the app's own settings. */
export function withPreset<Request extends Pick<AnswerRequest, 'system' | 'decoding'>>(
  request: Request,
  preset: Preset | undefined,
): Request {
  if (!preset) return request;
  const { decoding } = request;
  const sampling = { ...decoding?.sampling, ...preset.sampling };
  const maxTokens = preset.maxTokens ?? decoding?.maxTokens;
  return { ...request, system: preset.system, decoding: { ...decoding, sampling, maxTokens } };
}
