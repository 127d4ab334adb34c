import type { GenerateRequest } from './types.ts';

/** An answer keeps the model for at least this long, and for as long as the last interlude took. */
const LEAST_TURN_MS = 500;

/** Short requests that run between the steps of a long answer. */
export class Interludes {
  #waiting: ((runs: boolean) => Promise<void>)[] | undefined;
  #notBefore = 0;

  /** Until it is disposed of, requests may wait here. Those still waiting then get nothing. */
  open(): Disposable {
    const waiting: ((runs: boolean) => Promise<void>)[] = [];
    this.#waiting = waiting;
    return {
      [Symbol.dispose]: () => {
        this.#waiting = undefined;
        for (const request of waiting) void request(false);
      },
    };
  }

  /** Nothing if no answer makes way for it, so that it must wait its turn. */
  run<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    return new Promise((resolve, reject) => {
      if (!this.#waiting) return resolve(undefined);
      this.#waiting.push(async (runs) => (runs ? work().then(resolve, reject) : resolve(undefined)));
    });
  }

  get isDue(): boolean {
    return Boolean(this.#waiting?.length) && performance.now() >= this.#notBefore;
  }

  async runNext(): Promise<void> {
    const began = performance.now();
    await this.#waiting?.shift()?.(true);
    const now = performance.now();
    this.#notBefore = now + Math.max(LEAST_TURN_MS, now - began);
  }
}

const SHORT = { tokens: 128, characters: 4000 };

/** Whether it may step in. It must need no larger tree than the answer that it interrupts. */
export function isShort({
  maxTokens = Infinity,
  prompt,
  treeSize,
  list,
  speed,
}: Omit<GenerateRequest, 'setup'>): boolean {
  const isUsual = treeSize === undefined && !list && !speed;
  return isUsual && maxTokens <= SHORT.tokens && JSON.stringify(prompt).length <= SHORT.characters;
}
