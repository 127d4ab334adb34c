import type { Job, Parsed } from './types.ts';

const PATIENCE_MS = 5000;
const LONGEST_TEXT = 200_000;

function startWorker(): Worker {
  const started = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  started.addEventListener('error', () => discard(started));
  return started;
}

function discard(broken: Worker): void {
  broken.terminate();
  if (worker === broken) worker = undefined;
}

// Started with the window, so that the first chat does not wait for it.
let worker: Worker | undefined = startWorker();

/** Takes one job at a time. `null` when the text is too much for the parser, which is then replaced. */
export async function parseInWorker(job: Job): Promise<Parsed | null> {
  if (job.offset + job.text.length > LONGEST_TEXT) return null;
  worker ??= startWorker();
  const current = worker;
  const { promise, resolve } = Promise.withResolvers<Parsed | null>();
  const timer = setTimeout(() => {
    discard(current);
    resolve(null);
  }, PATIENCE_MS);
  current.onmessage = ({ data }) => resolve(data);
  current.onerror = () => resolve(null);
  current.postMessage(job);
  const parsed = await promise;
  clearTimeout(timer);
  if (!parsed?.hasFormulas) return parsed;
  return import('katex/dist/katex.min.css').then(
    () => parsed,
    () => null,
  );
}
