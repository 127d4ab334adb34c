import { toFailure } from '../errors.ts';
import type { FromWorker, Methods, ToWorker } from './protocol.ts';
import { acceptSupervision } from './supervision.ts';

/** Makes this process answer a `WorkerProcess`. Calls run concurrently; a method that cannot must queue itself. */
export function serve(methods: Methods): void {
  const running = new Map<number, AbortController>();
  const checkIn = acceptSupervision();
  const send = (message: FromWorker): void => void (process.connected && process.send?.(message));

  // A worker holds nothing worth saving, and native threads must not keep an orphan alive.
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  // Ctrl-C reaches the whole process group; the host decides what it means.
  process.on('SIGINT', () => {});

  process.on('message', async (message: ToWorker) => {
    const { id } = message;
    if ('cancel' in message) return running.get(id)?.abort();
    const controller = new AbortController();
    running.set(id, controller);
    try {
      const method = methods[message.method];
      if (!method) throw new Error(`Unknown method ${message.method}`);
      const emit = (event: unknown): void => {
        send({ id, event });
        checkIn?.();
      };
      const call = { signal: controller.signal, emit };
      send({ id, result: await method(message.input as never, call) });
    } catch (error) {
      send({ id, failure: toFailure(error) });
    } finally {
      running.delete(id);
    }
  });
}
