import { CarrelError } from '../base/errors.ts';
import { Turns } from '../base/turns.ts';

const STOP_PATIENCE_MS = 10_000;

export const cancelled = (): CarrelError => new CarrelError('cancelled', 'Cancelled.');

/** Who may use the engine's process next. Work that was begun in advance gives way, and an idle process is ended. */
export class EngineTurns {
  readonly #turns = new Turns();
  readonly #stop: () => Promise<void>;
  /** Each with the weights whose calls it serves, and so need not give way to. */
  readonly #inAdvance = new Map<AbortController, string | undefined>();
  #open = 0;
  #restMs = 0;
  #resting: NodeJS.Timeout | undefined;
  isClosed = false;

  constructor(stop: () => Promise<void>) {
    this.#stop = stop;
  }

  get isBusy(): boolean {
    return this.#open > 0;
  }

  /** 0 is never. */
  stopAfter(restMs: number): void {
    this.#restMs = restMs;
    this.#watchRest();
  }

  /** `weights` names those that the work needs. */
  run<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>, weights?: string): Promise<Result> {
    for (const [controller, served] of this.#inAdvance) if (!served || served !== weights) controller.abort();
    return this.after(signal, work);
  }

  /** Without making anything give way. */
  after<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(cancelled());
      if (signal?.aborted) return giveUp();
      signal?.addEventListener('abort', giveUp);
      this.#open++;
      this.#watchRest();
      this.#turns
        .run(async () => {
          signal?.removeEventListener('abort', giveUp);
          if (signal?.aborted || this.isClosed) return giveUp();
          resolve(await this.#endingOnAbort(signal, work));
        })
        .catch(reject)
        .finally(() => {
          this.#open--;
          this.#watchRest();
        });
    });
  }

  /** It is cancelled by the next call of `run`, unless that needs the weights that it `serves`. */
  async inAdvance(
    work: (signal: AbortSignal) => Promise<unknown>,
    options: { signal?: AbortSignal; serves?: string },
  ): Promise<void> {
    const controller = new AbortController();
    const signal = AbortSignal.any([controller.signal, ...(options.signal ? [options.signal] : [])]);
    for (const [other, served] of this.#inAdvance)
      if (options.serves && served && served !== options.serves) other.abort();
    this.#inAdvance.set(controller, options.serves);
    await this.after(signal, () => work(signal)).finally(() => this.#inAdvance.delete(controller));
  }

  #watchRest(): void {
    clearTimeout(this.#resting);
    if (this.isBusy || this.#restMs === 0 || this.isClosed) return;
    this.#resting = setTimeout(() => void this.#turns.run(this.#stop), this.#restMs).unref();
  }

  /** A read from a dead disk cannot be interrupted, and must not hold up every later call. */
  async #endingOnAbort<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    let timer: NodeJS.Timeout | undefined;
    const insist = (): void => {
      timer = setTimeout(() => void this.#stop(), STOP_PATIENCE_MS);
    };
    signal?.addEventListener('abort', insist);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', insist);
    }
  }
}
