import { Engine } from '../core/engine/engine.ts';
import type { EngineSetup, Generation, Plan, Prompt } from '../core/engine/types.ts';
import { median, type Row, round, sum } from './report.ts';

export const gigabytes = (bytes: number): number => round(bytes / 1e9);

const speedOf = (replies: Generation[]): number =>
  sum(replies.map(({ tokens }) => tokens.length - 1)) /
  sum(replies.map(({ tokens, stats }) => (tokens.length - 1) / stats.tokensPerSecond));

/** One setup in an engine of its own, as a user would have it: it is planned, loaded, and asked greedily. */
export class Runner implements AsyncDisposable {
  readonly replies: Generation[] = [];
  readonly #engine: Engine;
  readonly #setup: EngineSetup;
  #loaded!: { plan: Plan; seconds: number };
  /** As it stood after the first answer. */
  #forecast?: Plan;

  private constructor(engine: Engine, setup: EngineSetup) {
    this.#engine = engine;
    this.#setup = setup;
  }

  static async load(folder: string, setup: EngineSetup, Made = Engine): Promise<Runner> {
    const runner = new Runner(new Made(folder), setup);
    await runner.#engine.plan(setup);
    const began = performance.now();
    const { plan } = await runner.#engine.load(setup);
    runner.#loaded = { plan, seconds: (performance.now() - began) / 1000 };
    return runner;
  }

  async ask(prompt: Prompt, maxTokens: number): Promise<Generation> {
    const reply = await this.#engine.generate({ setup: this.#setup, prompt, maxTokens, sampling: { temperature: 0 } });
    this.#forecast ??= await this.#engine.plan(this.#setup);
    this.replies.push(reply);
    return reply;
  }

  get speeds(): number[] {
    return this.replies.map(({ stats }) => stats.tokensPerSecond);
  }

  /** In tokens a second, of those that were not cached. */
  get promptSpeeds(): number[] {
    return this.replies.map(({ stats }) => (1000 * (stats.promptTokens - stats.cachedTokens)) / stats.promptMs);
  }

  /** The forecast after the first answer is held against the later ones. */
  row(run: string): Row {
    const { plan, seconds } = this.#loaded;
    const { expectedTokensPerSecond, expectedFirstTokenMs, typicalPromptTokens } = this.#forecast ?? plan;
    const steps = this.replies.flatMap(({ stats }) => stats.steps);
    const laterPromptMs = (1000 * typicalPromptTokens) / median(this.promptSpeeds.slice(1));
    const row = {
      run,
      'weights in RAM, GB': gigabytes(plan.weightsRam.bytes),
      'peak / plan': round(Math.max(...this.replies.map(({ stats }) => stats.peakRssBytes)) / plan.peakRamBytes),
      'load, s': round(seconds),
      'first token, s': round(median(this.replies.map(({ stats }) => stats.firstTokenMs)) / 1000),
      'tokens a pass': round(sum(steps.map(({ emitted }) => emitted)) / steps.length),
      'tokens/s': round(speedOf(this.replies)),
      'speed, forecast / later': round(expectedTokensPerSecond / speedOf(this.replies.slice(1))),
      'first token, forecast / later': round(expectedFirstTokenMs / laterPromptMs),
    };
    console.error(JSON.stringify(row));
    return row;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#engine.close();
  }
}

/** How many replies agree for as long as both go on. */
export function sameTokens(ours: { tokens: number[] }[], theirs: { tokens: number[] }[]): string {
  const same = theirs.filter(({ tokens }, turn) =>
    tokens.every((token, at) => token === (ours[turn]?.tokens[at] ?? token)),
  );
  return `${same.length} of ${theirs.length}`;
}
