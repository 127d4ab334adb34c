import { EventEmitter } from 'node:events';
import type { CoreEvent, Input, LinkState, Outcome, Replies, RequestName } from '../core/app/api.ts';
import { toFailure } from '../core/base/errors.ts';
import { WorkerProcess } from '../core/base/worker/process.ts';
import type { CoreMethods, Report } from './core-process.ts';
import { nodePath } from './node.ts';
import { pack, unpack } from './wire.ts';

const firstRestartMs = 100;
const longestRestartMs = 10_000;
const closeTimeoutMs = 5000;

/** Runs the core in a child process, away from the window's thread, and starts it again when it dies. */
export class CoreHost extends EventEmitter<{ event: [CoreEvent]; link: [LinkState] }> {
  readonly #worker = new WorkerProcess<CoreMethods>({
    label: 'Carrel',
    entry: new URL('./core-process', import.meta.url),
    node: nodePath(),
  });
  #watching = false;
  #closed = false;
  #restart: NodeJS.Timeout | undefined;
  #restartMs = firstRestartMs;

  constructor() {
    super();
    this.#watch();
  }

  get pid(): number | undefined {
    return this.#worker.pid;
  }

  async request<Name extends RequestName>(name: Name, input: Input<Name>): Promise<Outcome<Replies[Name]>> {
    if (this.#closed) return { ok: false, failure: { code: 'cancelled', message: 'Carrel is closing.' } };
    this.#watch();
    try {
      return unpack(await this.#worker.call('request', pack({ name, input })));
    } catch (error) {
      return { ok: false, failure: toFailure(error) };
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#restart);
    // A core that cannot close in time is killed, which its database survives.
    if (this.#watching) await this.#worker.call('close', null, { timeoutMs: closeTimeoutMs }).catch(() => {});
    await this.#worker.stop();
  }

  #watch(): void {
    if (this.#watching) return;
    this.#watching = true;
    clearTimeout(this.#restart);
    const startedAt = Date.now();
    const onEvent = (packed: string): void => {
      const report = unpack<Report>(packed);
      if (report.type === 'started') this.emit('link', 'connected');
      else this.emit('event', report);
    };
    this.#worker.call('watch', null, { onEvent }).catch(() => {
      this.#watching = false;
      if (this.#closed) return;
      const diedYoung = Date.now() - startedAt < longestRestartMs;
      this.#restartMs = diedYoung ? Math.min(this.#restartMs * 2, longestRestartMs) : firstRestartMs;
      this.#restart = setTimeout(() => this.#watch(), this.#restartMs);
      this.emit('link', 'lost');
    });
  }
}
