import { WorkerProcess } from '../worker/process.ts';
import type { ParsedDocument, Source } from './parse.ts';
import type { ParserMethods } from './parse-worker.ts';

const TIME_LIMIT_MS = 300_000;
const IDLE_MS = 5000;

/** Parses one file at a time in a child process, so that a crash or a hang costs only that file. */
export class Parser {
  readonly #worker = new WorkerProcess<ParserMethods>({
    label: 'Reading the file',
    entry: new URL('./parse-worker', import.meta.url),
    execArgv: ['--max-old-space-size=2048'],
  });
  readonly #timeoutMs: number;
  #idle: NodeJS.Timeout | undefined;

  constructor(timeoutMs = TIME_LIMIT_MS) {
    this.#timeoutMs = timeoutMs;
  }

  async parse(source: Source, signal: AbortSignal): Promise<ParsedDocument> {
    clearTimeout(this.#idle);
    // A busy parser cannot listen for a cancellation.
    const stop = (): void => void this.#worker.stop();
    signal.addEventListener('abort', stop);
    try {
      return await this.#worker.call('parse', source, { signal, timeoutMs: this.#timeoutMs });
    } finally {
      signal.removeEventListener('abort', stop);
      this.#idle = setTimeout(stop, IDLE_MS).unref();
    }
  }

  async close(): Promise<void> {
    clearTimeout(this.#idle);
    await this.#worker.stop();
  }
}
