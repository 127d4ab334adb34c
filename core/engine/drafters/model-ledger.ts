import type { DraftReason } from '../types.ts';

const FADING = 0.93;
/** The share of an answer that may go to finding out whether a resting draft would pay again. */
const TRIAL_SHARE = 0.008;
const TRIAL_STEPS = 6;

export interface Prospect {
  /** Lookup is already sure of the next token, which leaves a model less to add. */
  quoting: boolean;
  /** Of reading the text that the draft has not seen. */
  catchUp: number;
  stepsLeft: number;
}

/** Whether running the draft model pays. Everything is in tokens: time counts as the tokens that it could have made. */
export class ModelLedger {
  /** For a step with the model, over one without. */
  readonly #gains: { quoting: number; writing: number };
  #credit = 0;
  #trialSteps: number;

  /** With `tryFirst`, the model gets a trial whatever the forecast. */
  constructor(forecastGain: number, tryFirst: boolean) {
    this.#gains = { quoting: forecastGain / 2, writing: forecastGain };
    this.#trialSteps = tryFirst ? TRIAL_STEPS : 0;
  }

  decide({ quoting, catchUp, stepsLeft }: Prospect): { runs: boolean; reason: DraftReason } {
    const gain = this.#gains[quoting ? 'quoting' : 'writing'];
    if (gain * stepsLeft > catchUp) return { runs: true, reason: 'pays' };
    const price = catchUp - TRIAL_STEPS * Math.min(0, gain);
    if (this.#trialSteps === 0 && this.#credit >= price && stepsLeft >= TRIAL_STEPS) {
      this.#credit -= price;
      this.#trialSteps = TRIAL_STEPS;
    }
    if (this.#trialSteps > 0) return { runs: true, reason: 'trial' };
    if (gain > 0) return { runs: false, reason: 'draft-behind' };
    return { runs: false, reason: this.#gains.writing > 0 ? 'quoting' : 'draft-slow' };
  }

  ran(quoting: boolean, gain: number): void {
    const key = quoting ? 'quoting' : 'writing';
    this.#gains[key] = FADING * this.#gains[key] + (1 - FADING) * gain;
    this.#trialSteps = Math.max(0, this.#trialSteps - 1);
  }

  rested(tokens: number): void {
    this.#credit += TRIAL_SHARE * tokens;
  }
}
