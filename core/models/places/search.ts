// Finds the model files of one place.
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { splitParts } from '../../gguf/split.ts';
import { ollamaModels } from './ollama.ts';

export interface FoundFile {
  path: string;
  /** Ollama's name for it. */
  name?: string;
}

export interface Search {
  files: FoundFile[];
  /** False for a place that is gone, or is the empty folder that an unplugged drive leaves. */
  reachable: boolean;
  problem?: string;
}

const MAX_DEPTH = 6;
const MAX_FOLDERS = 5000;

/** `except` is a folder to leave out. */
export async function searchPlace(path: string, except: string): Promise<Search> {
  try {
    if (!(await stat(path)).isDirectory()) return { files: [{ path }], reachable: true };
    const names = await readdir(path);
    if (names.includes('manifests') && names.includes('blobs')) {
      return { files: await ollamaModels(path), reachable: true };
    }
    return { ...(await walk(path, except)), reachable: names.length > 0 };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const denied = code === 'EACCES' || code === 'EPERM';
    const problem = denied ? 'Carrel has no permission to read it.' : 'It cannot be found. Is its drive plugged in?';
    return { files: [], reachable: false, problem };
  }
}

/** Nearest folders first. Links are followed, since people move large models to other drives that way. */
async function walk(root: string, except: string): Promise<Omit<Search, 'reachable'>> {
  const paths = new Set<string>();
  const result = (problem?: string) => ({ files: [...paths].sort().map((path) => ({ path })), problem });
  const visited = new Set([await realpath(except).catch(() => except)]);
  const queue = [{ folder: root, depth: 0 }];
  for (const { folder, depth } of queue) {
    const real = await realpath(folder).catch(() => undefined);
    if (!real || visited.has(real)) continue;
    if (visited.add(real).size > MAX_FOLDERS) {
      return result(`Only its first ${MAX_FOLDERS} folders were searched. Add the folder that holds the models.`);
    }
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const path = join(folder, entry.name);
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (/\.gguf$/i.test(entry.name) && !entry.isDirectory()) paths.add(splitParts(path)[0] ?? path);
      else if ((entry.isDirectory() || entry.isSymbolicLink()) && depth < MAX_DEPTH) {
        queue.push({ folder: path, depth: depth + 1 });
      }
    }
  }
  return result();
}
