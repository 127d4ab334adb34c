import type { Answer, AnswerEvent, Phase } from './answer.ts';
import { applyEvent, emptyAnswer } from './progress.ts';
import type { AnswerOptions } from './types.ts';

/** One answer in the making. Every step writes its part here, and none returns one. */
export class Run {
  readonly #answer = emptyAnswer();
  readonly signal: AbortSignal;
  readonly #onEvent: AnswerOptions['onEvent'];
  readonly #began = performance.now();
  #finished = false;

  constructor({ signal = new AbortController().signal, onEvent }: AnswerOptions) {
    this.signal = signal;
    this.#onEvent = onEvent;
  }

  get answer(): Readonly<Answer> {
    return this.#answer;
  }

  /** For a part that whoever watches gets at once. */
  emit(event: AnswerEvent): void {
    // A stage that was abandoned may still be heard from.
    if (this.#finished) return;
    applyEvent(this.#answer, event);
    this.#onEvent?.(event);
  }

  set(parts: Partial<Answer>): void {
    if (!this.#finished) Object.assign(this.#answer, parts);
  }

  note(...notes: string[]): void {
    this.set({ notes: [...new Set([...this.answer.notes, ...notes])] });
  }

  /** Ends the phase before it. */
  begin(name: Phase['name']): void {
    if (this.answer.timeline.at(-1)?.name === name) return;
    this.#endPhase();
    this.emit({ type: 'phase', phase: { name, startMs: performance.now() - this.#began } });
  }

  /** Waits for `work`, but no longer than `graceMs` past an abort, since native work cannot always be interrupted. */
  async wait<Value>(work: Promise<Value>, graceMs = 0): Promise<Value> {
    const { promise: abandoned, reject } = Promise.withResolvers<never>();
    let timer: NodeJS.Timeout | undefined;
    const abandon = (): void => {
      timer = setTimeout(() => reject(this.signal.reason), graceMs);
    };
    if (this.signal.aborted) abandon();
    this.signal.addEventListener('abort', abandon);
    try {
      return await Promise.race([work, abandoned]);
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', abandon);
    }
  }

  finish(): Answer {
    this.#endPhase();
    this.#finished = true;
    return this.#answer;
  }

  #endPhase(): void {
    const phase = this.answer.timeline.at(-1);
    if (!phase) return;
    this.emit({ type: 'phase', phase: { ...phase, durationMs: performance.now() - this.#began - phase.startMs } });
  }
}
