import { open, rm } from 'node:fs/promises';
import { WorkerProcess } from '../../base/worker/process.ts';
import type { WriteOptions } from '../../gguf/write.ts';
import type { QuantizerMethods, Quantizing } from './worker.ts';

/** Writes `target` whole, or leaves none of it. */
export async function quantizeFile(job: Quantizing, { signal, onProgress }: WriteOptions = {}): Promise<void> {
  signal?.throwIfAborted();
  const worker = new WorkerProcess<QuantizerMethods>({
    label: `The quantising of ${job.name}`,
    entry: new URL('./worker', import.meta.url),
  });
  // The quantiser cannot be asked to stop, so its process is ended.
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= worker.stop());
  signal?.addEventListener('abort', stop);
  try {
    await worker.call('quantize', job, { onEvent: ({ done, total }) => onProgress?.(done, total) }).finally(stop);
    // A manifest will vouch for the file, so it has to be on the disk first.
    await using file = await open(job.target, 'r+');
    await file.sync();
  } catch (error) {
    await rm(job.target, { force: true });
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
