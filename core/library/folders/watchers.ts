import { type FSWatcher, watch } from 'node:fs';
import { sep } from 'node:path';
import { onDisk } from '../names.ts';
import { isHidden } from '../walk.ts';

/** On Linux, Node's recursive watching would take one of the system's few watches for every file. */
const WATCHES_TREES = process.platform === 'darwin' || process.platform === 'win32';

/** The system's notices of change for one watched folder. They only say when to scan it. */
export class Watchers {
  /** False once the system has refused a watch. */
  complete = true;
  readonly #root: string;
  readonly #onChange: () => void;
  readonly #open: FSWatcher[] = [];

  constructor(root: string, onChange: () => void) {
    this.#root = root;
    this.#onChange = onChange;
  }

  add(folder: string): void {
    if (WATCHES_TREES && folder !== this.#root) return;
    try {
      const watcher = watch(onDisk(folder), { persistent: false, recursive: WATCHES_TREES }, (_, name) => {
        if (!name?.split(sep).some(isHidden)) this.#onChange();
      });
      this.#open.push(watcher.on('error', this.#onChange));
    } catch {
      this.complete = false;
    }
  }

  close(): void {
    for (const watcher of this.#open.splice(0)) watcher.close();
  }
}
