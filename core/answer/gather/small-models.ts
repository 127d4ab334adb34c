// The small models that serve a stage. They have an engine of their own, so the target is never unloaded for them.
import type { Engine } from '../../engine/engine.ts';
import type { Models } from '../../models/choice/choose-model.ts';
import { StandAside, type Surprise } from '../stages/stage.ts';

export type SmallEngine = Pick<Engine, 'load' | 'countTokens' | 'generate' | 'score' | 'weigh' | 'readSpan'>;

const SCORERS = ['smollm2', 'gpt2', 'distilgpt2'];
const REMEMBERED_TEXTS = 500;

export class Surprisal {
  readonly #engine: Pick<Engine, 'score'>;
  readonly #models: Models;
  /** In memory only, so that nothing outlasts a removed document on disk. */
  readonly #known = new Map<string, Surprise[]>();

  constructor(engine: Pick<Engine, 'score'>, models: Models) {
    this.#engine = engine;
    this.#models = models;
  }

  async of(text: string, signal?: AbortSignal): Promise<Surprise[]> {
    const target = (await Promise.all(SCORERS.map((id) => this.#models.locate(id)))).find(Boolean);
    if (!target) throw new StandAside('It needs a small language model. Download SmolLM2 under Models.');
    const key = `${target}\n${text}`;
    const known = this.#known.get(key);
    if (known) return known;
    const tokens = await this.#engine.score(
      { weights: { target }, cache: { contextSize: 1024 } },
      { raw: '\n' },
      text,
      { signal },
    );
    const bytes = Buffer.from(text);
    const ends = tokens.map(({ endByte }) => bytes.toString('utf8', 0, endByte).length);
    const surprises = tokens.map(({ logChance }, at) => ({
      start: ends[at - 1] ?? 0,
      end: ends[at] as number,
      nats: -logChance,
    }));
    if (this.#known.size >= REMEMBERED_TEXTS) this.#known.clear();
    this.#known.set(key, surprises);
    return surprises;
  }
}
