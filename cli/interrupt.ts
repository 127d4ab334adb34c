import { constants } from 'node:os';

const CLEANUP_MS = 5000;

let interruption: AbortController | undefined;

/** Aborts at Ctrl-C, so that a command can keep its work and end its child processes. */
export function interruptSignal(): AbortSignal {
  if (interruption) return interruption.signal;
  const controller = new AbortController();
  interruption = controller;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    // A second signal does not force the exit: one Ctrl-C arrives twice when a launcher passes it on.
    process.on(name, () => {
      process.exitCode = 128 + constants.signals[name];
      controller.abort();
      setTimeout(() => process.exit(), CLEANUP_MS).unref();
    });
  }
  return controller.signal;
}

export function wasInterrupted(): boolean {
  return interruption?.signal.aborted ?? false;
}
