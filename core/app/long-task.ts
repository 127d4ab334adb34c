/** Work that one request starts and another stops. Asking again while it runs joins it. */
export class LongTask<Result, Progress = never> {
  progress?: Progress;
  #running?: { stop: AbortController; ended: Promise<Result> };

  run(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#running) return this.#running.ended;
    const stop = new AbortController();
    const ended = work(stop.signal).finally(() => {
      if (this.#running?.stop === stop) this.#running = undefined;
    });
    this.#running = { stop, ended };
    return ended;
  }

  stop(): void {
    this.#running?.stop.abort();
    this.#running = undefined;
  }
}
