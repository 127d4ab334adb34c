import type { ModelFile } from '../../gguf/inspect.ts';
import { modelStamp } from '../model-stamp.ts';
import { sharedPrefix, type TreeModel } from '../tree-model.ts';
import type { CacheFolder, Plan } from '../types.ts';
import { DiskShelf } from './disk-shelf.ts';
import { MemoryShelf } from './memory-shelf.ts';
import { chainFor, FEWEST_TOKENS, recall, type Span } from './span.ts';

/** A shorter text is not worth files. */
const FEWEST_ON_DISK = 256;

/** Lets the model's one cache go from text to text without reading any of them twice. */
export class Shelves {
  readonly #memory: MemoryShelf;
  readonly #model: string;
  /** Of the chat whose text is in the cache. What they hold needs no copy in memory. */
  #onDisk: Span[] = [];

  constructor(file: ModelFile, { keptTexts, cacheType, flashAttention, device }: Plan) {
    this.#memory = new MemoryShelf(keptTexts.tokens);
    this.#model = JSON.stringify([file.path, modelStamp(file), cacheType, flashAttention, device]);
  }

  canHold(target: TreeModel): boolean {
    return target.longestSpan > 0 && target.text.length <= this.#memory.room;
  }

  /** Sets aside what the cache is about to lose, and brings back what is known of `text`. */
  async turnTo(target: TreeModel, text: readonly number[], folder?: CacheFolder): Promise<void> {
    if (target.longestSpan === 0) return;
    target.cut();
    if (target.text.length - sharedPrefix(target.text, text) >= FEWEST_TOKENS) {
      this.#memory.keep(target, text, chainFor(this.#onDisk, target.text).reach);
    }
    this.#onDisk = folder ? await new DiskShelf(folder, this.#model).spans() : [];
    await recall(target, text, [...this.#memory.spans, ...this.#onDisk]);
  }

  /** The first `length` tokens of the cache's text. A failure costs only a later wait. */
  async store(target: TreeModel, length: number, folder: CacheFolder): Promise<void> {
    if (target.longestSpan === 0 || Math.min(length, target.text.length) < FEWEST_ON_DISK) return;
    target.cut();
    const shelf = new DiskShelf(folder, this.#model);
    await shelf.keep(target, length).catch(() => {});
    this.#onDisk = await shelf.spans();
  }

  clear(): void {
    this.#memory.clear();
    this.#onDisk = [];
  }
}
