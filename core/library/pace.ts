/** How long ago work may have been done and still count for much. */
const MEMORY_MS = 30_000;

/** An amount for each second of work, with the recent past counting most. */
export class Rate {
  #amount = 0;
  #ms = 0;

  get perSecond(): number | undefined {
    return this.#amount > 0 && this.#ms > 0 ? (1000 * this.#amount) / this.#ms : undefined;
  }

  add(amount: number, ms: number): void {
    const kept = Math.exp(-ms / MEMORY_MS);
    this.#amount = this.#amount * kept + amount;
    this.#ms = this.#ms * kept + ms;
  }
}

/** What is left to do. */
export interface Backlog {
  unreadBytes: number;
  unembeddedChunks: number;
}

/** Forecasts the queue from the work that it has seen. */
export class Pace {
  readonly bytes = new Rate();
  readonly chunks = new Rate();
  readonly #seen = { bytes: 0, chunks: 0 };

  noteDocument(bytes: number, chunks: number): void {
    this.#seen.bytes += bytes;
    this.#seen.chunks += chunks;
  }

  /** Reading and embedding run side by side, so the slower decides. Undefined until there is something to go by. */
  secondsLeft({ unreadBytes, unembeddedChunks }: Backlog): number | undefined {
    const { bytes, chunks } = this.#seen;
    const chunksLeft = unembeddedChunks + (bytes && (unreadBytes * chunks) / bytes);
    const reading = unreadBytes / (this.bytes.perSecond ?? Infinity);
    const embedding = chunksLeft / (this.chunks.perSecond ?? Infinity);
    return Math.ceil(Math.max(reading, embedding)) || undefined;
  }
}

/** Credits `rate` with a job of `size` as its share grows from `share`. */
export function startMeter(rate: Rate, size: number, share = 0) {
  let since = performance.now();
  return {
    reach(next: number): void {
      const now = performance.now();
      rate.add(Math.max(0, next - share) * size, now - since);
      since = now;
      share = Math.max(share, next);
    },
    /** Leaves out the time since the last step, which was spent waiting. */
    skip(): void {
      since = performance.now();
    },
  };
}
