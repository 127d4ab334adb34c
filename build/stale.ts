import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withLock } from './lock.js';

export interface Target {
  /** Files and folders. Tests among them are ignored. */
  inputs: string[];
  outputs: string[];
  /** Records the inputs of the last build that succeeded. */
  stamp: string;
  build: () => Promise<void>;
}

function describe(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return [`${path} ${stats?.size} ${stats?.mtimeMs}`];
  return readdirSync(path)
    .filter((name) => name !== 'node_modules' && !name.includes('.test.'))
    .sort()
    .flatMap((name) => describe(join(path, name)));
}

export async function buildIfStale({ inputs, outputs, stamp, build }: Target): Promise<void> {
  const fingerprint = (): string => createHash('sha256').update(inputs.flatMap(describe).join('\n')).digest('hex');
  const isFresh = (): boolean => [stamp, ...outputs].every(existsSync) && readFileSync(stamp, 'utf8') === fingerprint();
  if (isFresh()) return;
  await withLock(`${stamp}.lock`, async () => {
    if (isFresh()) return;
    // Taken first, so that an edit during the build makes the result stale.
    const built = fingerprint();
    rmSync(stamp, { force: true });
    await build();
    writeFileSync(stamp, built);
  });
}
