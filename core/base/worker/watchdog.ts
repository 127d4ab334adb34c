// A thread of a supervised worker. V8's own limit covers neither buffers nor WebAssembly, and a worker that hangs
// would never notice that its host has died.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { LINE, OUT_OF_MEMORY } from './supervision.ts';

const { memoryBytes, host } = workerData as { memoryBytes: number; host: number };

setInterval(() => {
  if (process.ppid === host && process.memoryUsage.rss() <= memoryBytes) return;
  try {
    writeSync(LINE, OUT_OF_MEMORY);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}, 100);
