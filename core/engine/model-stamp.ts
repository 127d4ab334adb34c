import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { ModelFile } from '../gguf/inspect.ts';

const SAMPLE_BYTES = 256;

/** Follows a file's weights, wherever it lies. Hashing all of a large model would take minutes. */
export async function fingerprint({ tensors }: ModelFile): Promise<string> {
  const hash = createHash('sha256');
  for (const [path, held] of Map.groupBy(tensors, ({ file }) => file)) {
    await using handle = await open(path);
    for (const { name, offset, bytes } of held) {
      const { buffer } = await handle.read(Buffer.alloc(Math.min(SAMPLE_BYTES, bytes >> 1)), {
        position: offset + Math.floor(bytes / 2),
      });
      hash.update(`${name} ${bytes}`).update(buffer);
    }
  }
  return hash.digest('hex').slice(0, 24);
}

/** Changes when any part of the model is replaced, rewritten or removed. */
export function modelStamp({ path, tensors }: ModelFile): string {
  const parts = new Set([path, ...tensors.map(({ file }) => file)]);
  const stats = [...parts].map((part) => statSync(part, { throwIfNoEntry: false }));
  return stats.map((each) => `${each?.size} ${each?.mtimeMs} ${each?.ctimeMs}`).join();
}
