// A supervised worker has a second, synchronous line to its host, which works while its event loop is busy.
import { readSync, writeSync } from 'node:fs';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';

export interface Supervision {
  /** Past this much resident memory the process is killed. */
  memoryBytes: number;
  /** Called when the worker reports progress. The worker stands still until this settles. */
  onCheckIn(): Promise<void>;
}

/** The descriptor after that of Node's own channel. */
export const LINE = 4;
export const CHECK_IN = 'c';
export const OUT_OF_MEMORY = 'm';
export const MEMORY_VARIABLE = 'CARREL_WORKER_MEMORY';

const CHECK_IN_MS = 100;

/** In a supervised worker, starts the watchdog and returns the way to check in. */
export function acceptSupervision(): (() => void) | undefined {
  const memoryBytes = Number(process.env[MEMORY_VARIABLE]);
  if (!memoryBytes) return undefined;
  delete process.env[MEMORY_VARIABLE];
  const workerData = { memoryBytes, host: process.ppid };
  new Worker(new URL(`./watchdog${extname(import.meta.filename)}`, import.meta.url), { workerData }).unref();
  let last = -Infinity;
  return () => {
    if (performance.now() - last < CHECK_IN_MS) return;
    writeSync(LINE, CHECK_IN);
    readSync(LINE, Buffer.alloc(1));
    last = performance.now();
  };
}
