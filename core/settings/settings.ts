import type { AnswerRequest } from '../answer/types.ts';
import { Turns } from '../base/turns.ts';
import { withoutUnset } from '../base/unset.ts';
import { listOptions } from '../engine/drafters/list-drafter.ts';
import { draftNeed, speedOf } from '../models/choice/speed.ts';
import type { Database } from '../store/database.ts';
import { namedValues, storeValue } from '../store/stored-value.ts';
import { type Settings, settingsSchema } from './schema.ts';

const DEFAULT_RULE = 'gradient';
const USUAL_REST_MINUTES = 30;

const DEFAULTS: Settings = {
  target: 'starter',
  draft: 'auto',
  draftLearns: false,
  speed: 'exact',
  fastMethod: null,
  cascadeRule: null,
  cascadeAlpha: null,
  skimBudget: null,
  learningRule: null,
  coupling: null,
  treeSize: null,
  memoryBytes: null,
  gpuMemoryBytes: null,
  device: null,
  contextSize: null,
  promptBatch: null,
  cacheType: null,
  unloadMinutes: null,
  temperature: null,
  topK: null,
  topP: null,
  minP: null,
  repeatPenalty: null,
  seed: null,
  maxTokens: null,
  sources: 'documents',
  stages: {},
  caution: 'normal',
  thinking: false,
  newChatPreset: null,
  theme: 'system',
  showDrafted: false,
};

/** Only what the user chose is stored, a row each, so a later release can change a default or add a setting. */
export class SettingsStore {
  readonly #db: Database;
  readonly #changes = new Turns();

  constructor(db: Database) {
    this.#db = db;
  }

  get(): Settings {
    return { ...DEFAULTS, ...this.chosen() };
  }

  /** Without the defaults. */
  chosen(): Partial<Settings> {
    const chosen = namedValues(this.#db).map(
      ([name, value]) => settingsSchema.partial().safeParse({ [name]: value }).data,
    );
    return Object.assign({}, ...chosen);
  }

  set(changes: Partial<Settings>): Settings {
    this.#db.transaction(() => {
      for (const [name, value] of Object.entries(changes)) if (value !== undefined) storeValue(this.#db, name, value);
    })();
    return this.get();
  }

  /** Goes back to the default, as if nothing had been chosen. */
  forget(name: keyof Settings): void {
    storeValue(this.#db, name, undefined);
  }

  /** In order of arrival, or a slow check would let an older choice overwrite a newer one. */
  checkAndSet(check: () => Promise<void>, changes: Partial<Settings>): Promise<Settings> {
    return this.#changes.run(() => check().then(() => this.set(changes)));
  }

  /** With the changes that are still being checked, which the window shows already. */
  async settled(): Promise<Settings> {
    await this.#changes.settled();
    return this.get();
  }
}

export const restMs = ({ unloadMinutes }: Settings): number => 60_000 * (unloadMinutes ?? USUAL_REST_MINUTES);

export function answerOptions(settings: Settings): Omit<AnswerRequest, 'question' | 'history'> {
  const { target, draft, sources, stages, caution, draftLearns, learningRule, coupling } = settings;
  const { memoryBytes, gpuMemoryBytes, device, contextSize, treeSize, promptBatch, cacheType } = settings;
  const { temperature, topK, topP, minP, repeatPenalty, seed, maxTokens } = settings;
  const speed = speedOf(settings);
  return {
    sources,
    stages,
    caution,
    model: {
      target,
      draft,
      ...draftNeed(speed),
      ...withoutUnset({ memoryBytes, gpuMemoryBytes, device, contextSize, treeSize, promptBatch, cacheType }),
    },
    decoding: {
      sampling: withoutUnset({ temperature, topK, topP, minP, repeatPenalty }),
      ...withoutUnset({ seed, maxTokens, speed, list: coupling && listOptions(coupling) }),
    },
    learningRule: draftLearns ? (learningRule ?? DEFAULT_RULE) : undefined,
  };
}
