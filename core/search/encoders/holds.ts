import { EventEmitter, once } from 'node:events';

/** The questions under way, for which background work waits. */
export class Holds {
  readonly #open = new Set<Disposable>();
  readonly #events = new EventEmitter().setMaxListeners(0);
  /** Only while some work may have to give way. */
  #next?: AbortController;

  take(): Disposable {
    this.#next?.abort();
    this.#next = undefined;
    const hold = {
      [Symbol.dispose]: () => {
        if (this.#open.delete(hold) && this.#open.size === 0) this.#events.emit('released');
      },
    };
    this.#open.add(hold);
    return hold;
  }

  async released(signal?: AbortSignal): Promise<void> {
    while (this.#open.size > 0) await once(this.#events, 'released', { signal });
  }

  /** Aborts when the next hold is taken, and is aborted while one is open. */
  interruption(): AbortSignal {
    if (this.#open.size > 0) return AbortSignal.abort();
    this.#next ??= new AbortController();
    return this.#next.signal;
  }

  releaseAll(): void {
    for (const hold of this.#open) hold[Symbol.dispose]();
  }
}
