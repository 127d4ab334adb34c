import type { EngineEvent } from './types.ts';

/** Lets an answer be made again from its start, with the same seed, while its reader sees every piece once. */
export class Replay {
  /** The second making left the first, as a near tie can cause. */
  diverged = false;
  readonly #onEvent: (event: EngineEvent) => void;
  #shown = '';
  #made = 0;

  constructor(onEvent: (event: EngineEvent) => void = () => {}) {
    this.#onEvent = onEvent;
  }

  restart(): void {
    this.#made = 0;
  }

  readonly receive = (events: EngineEvent[]): void => {
    for (const event of events) {
      const behind = this.#shown.length - this.#made;
      if (event.type === 'text') {
        this.diverged ||= behind > 0 && !this.#shown.startsWith(event.text.slice(0, behind), this.#made);
        this.#made += event.text.length;
      }
      if (this.diverged) return;
      if (event.type === 'text' && event.text.length > behind) {
        const text = event.text.slice(behind);
        this.#shown += text;
        this.#onEvent({ ...event, text });
      } else if (event.type !== 'text' && behind === 0) this.#onEvent(event);
    }
  };
}
