import type { PassCost } from './backend.ts';
import type { DraftChoice, Stats, Step } from './types.ts';

const emptyStep = (): Step => ({
  drafted: 0,
  accepted: 0,
  emitted: 0,
  draftMs: 0,
  verifyMs: 0,
  diskMs: 0,
  bytesRead: 0,
});

/** Times and counts one generation. */
export class Meter {
  #started = performance.now();
  readonly #cost: PassCost;
  #bytesBefore: number;
  readonly #prompt: { promptTokens: number; cachedTokens: number; promptMs: number };
  readonly #steps: Step[] = [];
  #step = emptyStep();
  #mark = { time: 0, waitMs: 0, bytesRead: 0 };
  #tokens = 0;
  #firstTokenMs = 0;
  #firstStepMs: number | undefined;

  /** `cost` is the target's running total. */
  constructor(cost: PassCost, promptTokens: number, cachedTokens: number) {
    this.#cost = cost;
    this.#bytesBefore = cost.bytesRead;
    this.#prompt = { promptTokens, cachedTokens, promptMs: 0 };
  }

  endPrompt(): void {
    this.#prompt.promptMs = this.#firstTokenMs = this.#elapsed();
  }

  countToken(drafted: boolean): void {
    if (this.#tokens++ === 0) this.#firstTokenMs = this.#elapsed();
    this.#step.emitted++;
    if (drafted) this.#step.accepted++;
  }

  beginStep(): void {
    this.#step = emptyStep();
    this.#mark = { time: this.#elapsed(), ...this.#cost };
    this.#firstStepMs ??= this.#mark.time;
  }

  endDraft(nodes: number): void {
    this.#step.drafted = nodes;
    this.#step.draftMs = this.#elapsed() - this.#mark.time;
    // The target itself may have drafted, and waited for its disk.
    this.#mark.waitMs = this.#cost.waitMs;
  }

  /** Returns the time of the target's pass. */
  endPass(): number {
    const step = this.#step;
    step.diskMs = this.#cost.waitMs - this.#mark.waitMs;
    step.bytesRead = this.#cost.bytesRead - this.#mark.bytesRead;
    step.verifyMs = this.#elapsed() - this.#mark.time - step.draftMs - step.diskMs;
    return step.verifyMs + step.diskMs;
  }

  /** What the drafters did with the verdict counts as drafting. */
  endStep(choice: DraftChoice | undefined): Step {
    const step = this.#step;
    if (choice) {
      step.choice = choice;
      step.draftMs = this.#elapsed() - this.#mark.time - step.verifyMs - step.diskMs;
    }
    this.#steps.push(step);
    return step;
  }

  /** Leaves out the time and the reading of work that is not this generation's. */
  async apart(work: () => Promise<void>): Promise<void> {
    const [began, bytes] = [performance.now(), this.#cost.bytesRead];
    try {
      await work();
    } finally {
      this.#started += performance.now() - began;
      this.#bytesBefore += this.#cost.bytesRead - bytes;
    }
  }

  stats(): Stats {
    const steps = this.#steps;
    const total = (of: (step: Step) => number): number => steps.reduce((sum, step) => sum + of(step), 0);
    const decodeMs = this.#elapsed() - (this.#firstStepMs ?? 0);
    return {
      ...this.#prompt,
      outputTokens: this.#tokens,
      firstTokenMs: this.#firstTokenMs,
      tokensPerSecond: steps.length > 0 ? (total((step) => step.emitted) * 1000) / decodeMs : 0,
      targetPasses: steps.length,
      drafted: total((step) => step.drafted),
      accepted: total((step) => step.accepted),
      layersSkipped: total((step) => step.skipped?.flat().length ?? 0),
      bytesNotRead: total((step) => step.bytesNotRead ?? 0),
      bytesRead: this.#cost.bytesRead - this.#bytesBefore,
      peakRssBytes: process.resourceUsage().maxRSS * 1024,
      steps,
    };
  }

  #elapsed(): number {
    return performance.now() - this.#started;
  }
}
