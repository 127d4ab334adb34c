import { readFileSync } from 'node:fs';
import { freemem, totalmem } from 'node:os';
import { join } from 'node:path';
import type { Llama } from 'node-llama-cpp';

/** Free memory and the file cache, which the system gives up when asked. */
export async function availableRam(llama: Pick<Llama, 'getRamState'>): Promise<number> {
  // Node leaves the file cache out on macOS, and under a container's limit.
  if (process.platform === 'darwin') return (await llama.getRamState()).free;
  const limit = process.constrainedMemory();
  if (process.platform !== 'linux' || !limit || limit >= totalmem()) return freemem();
  return Math.min(freemem(), process.availableMemory() + fileCacheOf(controlGroupStatistics()));
}

function controlGroupStatistics(): string {
  const read = (path: string): string => {
    try {
      return readFileSync(path, 'utf8');
    } catch {
      return '';
    }
  };
  const group = /^0::(.*)$/m.exec(read('/proc/self/cgroup'))?.[1] ?? '';
  return read(join('/sys/fs/cgroup', group, 'memory.stat')) || read('/sys/fs/cgroup/memory/memory.stat');
}

export function fileCacheOf(statistics: string): number {
  return [...statistics.matchAll(/^(?:in)?active_file (\d+)$/gm)].reduce((sum, [, bytes]) => sum + Number(bytes), 0);
}
