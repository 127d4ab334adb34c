import { CarrelError } from '../base/errors.ts';
import { WorkerProcess } from '../base/worker/process.ts';
import type { OnProgress, Source } from '../documents/types.ts';
import type { ParsedDocument } from './parse.ts';
import type { ParserMethods } from './parse-worker.ts';

export interface ParserOptions {
  /** For finishing a file or reporting progress on it, such as a page of OCR. */
  timeLimitMs?: number;
  memoryLimitBytes?: number;
  /** The worker's entry file. */
  parserEntry?: URL;
}

export interface ParseOptions {
  signal: AbortSignal;
  onProgress: OnProgress;
  /** Awaited between pages. The parser stands still meanwhile, and that time does not count. */
  giveWay(): Promise<void>;
}

const TIME_LIMIT_MS = 300_000;
const MEMORY_LIMIT_BYTES = 3 * 2 ** 30;
const IDLE_MS = 5000;

/** Parses one file at a time in a child process, so that a crash or a hang costs only that file. */
export class Parser {
  readonly #worker: WorkerProcess<ParserMethods>;
  readonly #timeLimitMs: number;
  #onCheckIn: (() => Promise<void>) | undefined;
  #idle: NodeJS.Timeout | undefined;

  constructor({ timeLimitMs = TIME_LIMIT_MS, memoryLimitBytes = MEMORY_LIMIT_BYTES, parserEntry }: ParserOptions) {
    this.#timeLimitMs = timeLimitMs;
    this.#worker = new WorkerProcess({
      label: 'Reading the file',
      entry: parserEntry ?? new URL('./parse-worker', import.meta.url),
      execArgv: [`--max-old-space-size=${Math.ceil(memoryLimitBytes / 2 ** 20)}`],
      supervision: { memoryBytes: memoryLimitBytes, onCheckIn: async () => this.#onCheckIn?.() },
    });
  }

  async parse(source: Source, { signal, onProgress, giveWay }: ParseOptions): Promise<ParsedDocument> {
    clearTimeout(this.#idle);
    // A busy parser cannot listen for a cancellation.
    const stop = (): void => void this.#worker.stop();
    let stalled = false;
    const startClock = (): NodeJS.Timeout =>
      setTimeout(() => {
        stalled = true;
        stop();
      }, this.#timeLimitMs);
    let clock = startClock();
    const onCheckIn = async (): Promise<void> => {
      clearTimeout(clock);
      await giveWay();
      if (this.#onCheckIn === onCheckIn) clock = startClock();
    };
    this.#onCheckIn = onCheckIn;
    signal.addEventListener('abort', stop);
    try {
      return await this.#worker.call('parse', source, { signal, onEvent: onProgress });
    } catch (error) {
      if (!stalled) throw error;
      const seconds = this.#timeLimitMs / 1000;
      throw new CarrelError('timed-out', `Reading the file took more than ${seconds} seconds without getting further.`);
    } finally {
      this.#onCheckIn = undefined;
      clearTimeout(clock);
      signal.removeEventListener('abort', stop);
      this.#idle = setTimeout(stop, IDLE_MS).unref();
    }
  }

  async close(): Promise<void> {
    clearTimeout(this.#idle);
    await this.#worker.stop();
  }
}
