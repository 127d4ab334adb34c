/** Work that several callers wait for. It stops when it is cancelled, or when every one of them has given up. */
export class SharedTask<Result> {
  /** Resolves once the work has ended, however it did. */
  readonly settled: Promise<void>;
  readonly #controller = new AbortController();
  readonly #result: Promise<Result>;
  #waiting = 0;
  #ended = false;

  constructor(work: (signal: AbortSignal) => Promise<Result>) {
    this.#result = work(this.#controller.signal).finally(() => {
      this.#ended = true;
    });
    this.settled = Promise.allSettled([this.#result]).then(() => {});
  }

  get joinable(): boolean {
    return !this.#ended && !this.#controller.signal.aborted;
  }

  async join(signal?: AbortSignal): Promise<Result> {
    const gaveUp = Promise.withResolvers<never>();
    const leave = async (): Promise<void> => {
      if (--this.#waiting === 0) await this.cancel();
      gaveUp.reject(signal?.reason);
    };
    this.#waiting++;
    signal?.addEventListener('abort', leave);
    try {
      return await Promise.race([this.#result, gaveUp.promise]);
    } finally {
      signal?.removeEventListener('abort', leave);
    }
  }

  cancel(): Promise<void> {
    this.#controller.abort();
    return this.settled;
  }
}
