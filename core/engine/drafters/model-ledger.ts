import type { DraftReason } from '../types.ts';

const FADING = 0.93;
/** The share of an answer that may go to finding out whether a resting draft would pay again. */
const TRIAL_SHARE = 0.008;
const TRIAL_STEPS = 6;
/** A trial that has lost this many tokens ends early. */
const TRIAL_LOSS = 3;
/** The forecast counts for this many steps. */
const FORECAST_WEIGHT = 2;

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
  #steps = FORECAST_WEIGHT;
  #trial: { stepsLeft: number; gain: number } | undefined;

  /** With `tryFirst`, the model gets a trial whatever the forecast. */
  constructor(forecastGain: number, tryFirst: boolean) {
    this.#gains = { quoting: forecastGain / 2, writing: forecastGain };
    if (tryFirst) this.#trial = { stepsLeft: TRIAL_STEPS, gain: 0 };
  }

  decide({ quoting, catchUp, stepsLeft }: Prospect): { runs: boolean; reason: DraftReason } {
    const gain = this.#gains[quoting ? 'quoting' : 'writing'];
    if (gain * stepsLeft > catchUp) return { runs: true, reason: 'pays' };
    if (!this.#trial && this.#credit >= catchUp + TRIAL_LOSS && stepsLeft >= TRIAL_STEPS) {
      this.#credit -= catchUp;
      this.#trial = { stepsLeft: TRIAL_STEPS, gain: 0 };
    }
    if (this.#trial) return { runs: true, reason: 'trial' };
    if (gain > 0) return { runs: false, reason: 'draft-behind' };
    return { runs: false, reason: this.#gains.writing > 0 ? 'quoting' : 'draft-slow' };
  }

  ran(quoting: boolean, gain: number): void {
    const key = quoting ? 'quoting' : 'writing';
    this.#gains[key] += Math.max(1 - FADING, 1 / ++this.#steps) * (gain - this.#gains[key]);
    const trial = this.#trial;
    if (!trial) return;
    trial.gain += gain;
    if (--trial.stepsLeft > 0 && trial.gain > -TRIAL_LOSS) return;
    this.#credit += Math.min(-1, trial.gain);
    this.#trial = undefined;
  }

  rested(tokens: number): void {
    this.#credit += TRIAL_SHARE * tokens;
    // What is known grows stale, so that a trial can overturn it.
    this.#steps = Math.max(FORECAST_WEIGHT, FADING * this.#steps);
  }
}
