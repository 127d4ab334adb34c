// What answers have shown on this machine, which takes the place of the forecast's assumptions. Only timings are kept.
import { hash } from 'node:crypto';
import type { Stats } from '../types.ts';
import { sum } from './arrangement.ts';
import { DRAFT_QUALITY } from './forecast.ts';
import type { Measurements } from './measurements.ts';
import type { Plan } from './types.ts';

const KEEP_DAYS = 30;
/** In tokens or steps: what the assumed draft counts for, and the most that all earlier answers count for. */
const WEIGHT = { assumed: 4, past: 100 };
const FEWEST_TOKENS = { reply: 6, prompt: 64 };

export class Experience {
  readonly #measurements: Measurements;
  readonly #pair: string;
  readonly #assumed: number;

  /** `pair` names the machine, the target and the draft that was offered to the planner. */
  constructor(measurements: Measurements, pair: unknown[], draftIsSelf: boolean) {
    this.#measurements = measurements;
    this.#pair = hash('sha256', JSON.stringify(pair)).slice(0, 16);
    this.#assumed = DRAFT_QUALITY[draftIsSelf ? 'self' : 'model'];
  }

  /** Tokens that the draft adds to a pass, over the logarithm of the tree's size. */
  get draftQuality(): number {
    const [quality = 0, weight = 0] = this.#measurements.known(`${this.#pair} draft`) ?? [];
    return (quality * weight + this.#assumed * WEIGHT.assumed) / (weight + WEIGHT.assumed);
  }

  /** The plan with the speeds that it has had, where it has run. */
  applyTo(plan: Plan): Plan {
    const [replyMs] = this.#measurements.known(this.#keyOf(plan, 'reply')) ?? [];
    const [firstMs = plan.expectedFirstTokenMs] = this.#measurements.known(this.#keyOf(plan, 'prompt')) ?? [];
    const measured = replyMs && { expectedTokensPerSecond: 1000 / replyMs, isMeasured: true };
    return { ...plan, expectedFirstTokenMs: firstMs, ...measured };
  }

  learn(plan: Plan, { steps, tokensPerSecond, promptTokens, cachedTokens, promptMs }: Stats): void {
    const written = sum(steps.map(({ emitted }) => emitted));
    if (written >= FEWEST_TOKENS.reply) this.#add(this.#keyOf(plan, 'reply'), 1000 / tokensPerSecond, written);

    const read = promptTokens - cachedTokens;
    // A few tokens cost a whole pass over the weights, and so say little of a typical prompt.
    if (read >= plan.typicalPromptTokens / 2 || (read >= FEWEST_TOKENS.prompt && promptMs > 4 * plan.step.stepMs)) {
      this.#add(this.#keyOf(plan, 'prompt'), (promptMs * plan.typicalPromptTokens) / read, read / 10);
    }

    const drafted = steps.filter(({ choice, drafted }) => drafted > 0 && choice?.drafters.includes('model'));
    if (!plan.draft || drafted.length === 0) return;
    const quality = sum(drafted.map(({ accepted }) => accepted)) / sum(drafted.map((step) => Math.log1p(step.drafted)));
    this.#add(`${this.#pair} draft`, Math.max(quality, 0.01), drafted.length);
  }

  forget(): void {
    this.#measurements.forget(this.#pair);
  }

  #add(key: string, value: number, weight: number): void {
    const [mean = 0, before = 0] = this.#measurements.known(key) ?? [];
    const past = Math.min(before, WEIGHT.past);
    this.#measurements.set(key, KEEP_DAYS, [(mean * past + value * weight) / (past + weight), past + weight]);
  }

  /** Free memory wavers, so plans that stream about the same share of their weights count as one. */
  #keyOf({ device, draft, treeSize, memory, sideFile }: Plan, what: string): string {
    const weights = [memory.target, memory.experts];
    const all = sum(weights.flatMap(Object.values));
    const shares = (['gpu', 'disk'] as const).map((home) =>
      Math.ceil((10 * sum(weights.map((use) => use[home]))) / all),
    );
    return [this.#pair, device, ...shares, Boolean(draft), treeSize > 0, Boolean(sideFile?.enabled), what].join(' ');
  }
}
