// Runs one tuning at a time, in the background of whatever else the user does.

import { setImmediate } from 'node:timers/promises';
import type { Feedback } from '../answer/answer.ts';
import type { Search } from '../search/search.ts';
import type { OneModel, OneModelParts } from './one-model/one-model.ts';
import { localSetup, localTeacher } from './teacher.ts';
import { requirePassages, type TuneOptions, tune } from './tune.ts';
import { Tunings } from './tunings.ts';
import type { TuningEvent, TuningProgress, TuningReport, TuningStatus } from './types.ts';

export interface TunerParts extends OneModelParts {
  search: Search;
  oneModel: OneModel;
  feedback: Feedback;
  emit(event: TuningEvent): void;
}

/** `model` writes and reads in the target's place. */
type StartOptions = Omit<TuneOptions, 'onProgress'> & { model?: string };

export class Tuner {
  readonly tunings: Tunings;
  readonly #parts: TunerParts;
  #running?: { stop: AbortController; ended: Promise<TuningReport | undefined> };
  #isClosed = false;
  #progress?: TuningProgress;

  constructor(parts: TunerParts) {
    this.#parts = parts;
    this.tunings = new Tunings(parts.db);
  }

  status(): TuningStatus {
    const status = { ...this.tunings.status(), feedback: this.#parts.feedback.count(), progress: this.#progress };
    if (this.#running || !this.#parts.oneModel.needsTraining) return status;
    return { ...status, notice: status.notice ?? 'Your chat model searches with untrained heads. Tuning trains them.' };
  }

  /** Goes on with a run that was cut short, or joins the one under way. */
  async start(options: StartOptions = {}): Promise<TuningReport> {
    for (;;) {
      const report = await this.#alone((signal) => this.#tune(options, signal));
      if (report) return report;
    }
  }

  /** Those of one-model search, if they are untrained. A tuning does this too. */
  async trainHeads(): Promise<void> {
    if (!this.#isClosed && this.#parts.oneModel.needsTraining) await this.#alone((signal) => this.#trainHeads(signal));
  }

  /** The written questions and the models' verdicts are kept, and they are nearly all of the work. */
  async pause(): Promise<void> {
    this.#running?.stop.abort();
    await this.#running?.ended.catch(() => {});
  }

  async undo(): Promise<void> {
    await this.pause();
    this.tunings.undo();
    this.#announce();
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.pause();
  }

  #alone(work: (signal: AbortSignal) => Promise<TuningReport | undefined>): Promise<TuningReport | undefined> {
    if (this.#running) return this.#running.ended;
    const stop = new AbortController();
    this.tunings.setBegun(true);
    const ended = work(stop.signal).finally(() => {
      this.#running = undefined;
      this.tunings.setBegun(stop.signal.aborted);
      this.#announce();
    });
    this.#running = { stop, ended };
    return ended;
  }

  async #whenIdle(signal: AbortSignal): Promise<void> {
    await setImmediate(undefined, { signal });
    await this.#parts.encoders.released(signal);
  }

  async #trainHeads(signal: AbortSignal): Promise<undefined> {
    const { oneModel, search } = this.#parts;
    if (!oneModel.needsTraining) return;
    await oneModel.train(search, signal, (done) => {
      this.#announce({ stage: 'reading', done });
      return this.#whenIdle(signal);
    });
  }

  async #tune({ model, ...options }: StartOptions, signal: AbortSignal): Promise<TuningReport> {
    const { db, search, encoders, models, modelChoice, feedback } = this.#parts;
    requirePassages(db);
    this.#announce({ stage: 'writing', done: 0 });
    await this.#trainHeads(signal);
    const setup = await localSetup(models, model ? { target: model, draft: 'auto' } : modelChoice());
    const parts = {
      db,
      search,
      signal,
      feedback,
      judgeId: await encoders.rerankerId(),
      reader: setup && localTeacher(this.#parts, setup, signal),
      whenIdle: () => this.#whenIdle(signal),
    };
    return tune(parts, { ...options, onProgress: (progress) => this.#announce(progress) });
  }

  #announce(progress?: TuningProgress): void {
    const shown = (each?: TuningProgress): string => `${each?.stage} ${Math.floor(100 * (each?.done ?? 0))}`;
    if (progress && shown(progress) === shown(this.#progress)) return;
    this.#progress = progress;
    this.#parts.emit({ type: 'tuning', progress });
  }
}
