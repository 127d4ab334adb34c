import { existsSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { requireFreeSpace } from '../../core/base/disk.ts';
import { packageRoot } from '../../core/base/paths.ts';
import { formatSize } from '../../core/base/size.ts';
import { type GgufContent, ggufDataBytes, writeGguf } from '../../core/gguf/write.ts';

export const LARGE_BYTES = 1.2 * totalmem();

/** A folder for made-up models, their side files and their measurements. It is emptied before and after use. */
export class Scratch implements AsyncDisposable {
  readonly folder = join(packageRoot, '.cache', 'bench-models');
  readonly #keep: boolean;

  private constructor(keep: boolean) {
    this.#keep = keep;
  }

  /** `keep` leaves the models in place, and uses those that an earlier run left. */
  static async open(keep = false): Promise<Scratch> {
    const scratch = new Scratch(keep);
    await scratch[Symbol.asyncDispose]();
    await mkdir(scratch.folder, { recursive: true });
    return scratch;
  }

  async write(name: string, content: GgufContent): Promise<string> {
    const path = join(this.folder, `${name}.gguf`);
    if (existsSync(path)) return path;
    await requireFreeSpace(this.folder, ggufDataBytes(content));
    console.error(`Writing ${name}, ${formatSize(ggufDataBytes(content))}…`);
    await writeGguf(path, content);
    return path;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#keep) await rm(this.folder, { recursive: true, force: true });
  }
}
