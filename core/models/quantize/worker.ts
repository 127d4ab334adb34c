import { basename, dirname } from 'node:path';
import { requireFreeSpace, sizeOf } from '../../base/disk.ts';
import { CarrelError } from '../../base/errors.ts';
import { formatSize } from '../../base/size.ts';
import type { Call } from '../../base/worker/protocol.ts';
import { serve } from '../../base/worker/serve.ts';
import { sumBytes } from '../../engine/layers.ts';
import { runtime } from '../../engine/llama/runtime.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import { QUANTIZATIONS, type QuantizationType } from './types.ts';

export interface Quantizing {
  /** For messages. */
  name: string;
  source: string;
  /** The GGUF file to write. Its own name is plain ASCII. */
  target: string;
  type: QuantizationType;
}

const POLL_MS = 250;
/** llama.cpp rounds the size that it foresees to a hundredth of a mebibyte. */
const ROUNDING_BYTES = 2 ** 20 / 100;

async function quantize(
  { name, source, target, type }: Quantizing,
  { emit }: Call<{ done: number; total: number }>,
): Promise<void> {
  const { addon } = await runtime();
  const run = (output: string): Promise<number> =>
    addon.quantize(source, output, QUANTIZATIONS[type]).catch((cause: Error) => {
      throw new CarrelError('quantize-failed', `llama.cpp could not quantise ${name}: ${cause.message}.`, { cause });
    });

  const { bytes, tensors } = await inspectModel(source);
  const saved = sumBytes(tensors) - Math.round(await run(''));
  const total = bytes - saved;
  if (saved < ROUNDING_BYTES) {
    const sizes = `it takes ${formatSize(bytes)}, and would take ${formatSize(total)}`;
    throw new CarrelError('quantize-not-smaller', `${name} is already as small as ${type} or smaller: ${sizes}.`);
  }
  const folder = dirname(target);
  await requireFreeSpace(folder, total);

  // On Windows the quantiser cannot write to a path with letters outside the system's code page.
  process.chdir(folder);
  // It reports no progress, but writes its file from start to end.
  const timer = setInterval(async () => emit({ done: Math.min(total, await sizeOf(target)), total }), POLL_MS);
  emit({ done: 0, total });
  try {
    await run(basename(target));
  } catch (error) {
    // Of a full disk it says only that a stream failed.
    await requireFreeSpace(folder, total - (await sizeOf(target)));
    throw error;
  } finally {
    clearInterval(timer);
  }
}

const methods = { quantize };
export type QuantizerMethods = typeof methods;
serve(methods);
