import { statSync } from 'node:fs';
import type { ModelFile } from '../models/inspect.ts';

/** Changes when any part of the model is replaced, rewritten or removed. */
export function modelStamp({ path, tensors }: ModelFile): string {
  const parts = new Set([path, ...tensors.map(({ file }) => file)]);
  const stats = [...parts].map((part) => statSync(part, { throwIfNoEntry: false }));
  return stats.map((each) => `${each?.size} ${each?.mtimeMs} ${each?.ctimeMs}`).join();
}
