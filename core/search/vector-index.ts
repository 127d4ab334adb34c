import { setImmediate } from 'node:timers/promises';
import type { Database } from '../store/database.ts';
import { estimator } from './codes.ts';
import { best, type Scores } from './fusion.ts';
import type { Selection } from './scope.ts';
import { BLOCK_SIZE, type Block, blockStamps, offerBlock, readBlock } from './vector-blocks.ts';
import { vectorScores } from './vectors.ts';

/** How many more vectors are scored exactly than were asked for. Each costs the decryption of a page. */
const SPARE = 100;

/** Keeps the `size` ids with the highest scores. */
class Shortlist {
  readonly #size: number;
  #entries: { id: number; score: number }[] = [];
  /** Nothing at or below it can be among them. */
  bar = Number.NEGATIVE_INFINITY;

  constructor(size: number) {
    this.#size = size;
  }

  add(id: number, score: number): void {
    if (this.#entries.push({ id, score }) === 2 * this.#size) this.#trim();
  }

  ids(): number[] {
    this.#trim();
    return this.#entries.map(({ id }) => id);
  }

  #trim(): void {
    this.#entries = this.#entries.sort((a, b) => b.score - a.score).slice(0, this.#size);
    this.bar = this.#entries[this.#size - 1]?.score ?? this.bar;
  }
}

/** Finds a shortlist by compact codes in memory, and scores it exactly with the stored vectors. */
export class VectorIndex {
  readonly #db: Database;
  readonly #blocks = new Map<number, Block>();

  constructor(db: Database) {
    this.#db = db;
  }

  /** Catches up with the library a block at a time, so that `nearest` need not keep other work waiting. */
  async load(signal?: AbortSignal): Promise<void> {
    for (const number of this.#outdated()) {
      const block = readBlock(this.#db, number);
      this.#blocks.set(number, block);
      offerBlock(this.#db, number, block);
      await setImmediate(undefined, { signal });
    }
  }

  /** The nearest chunks with their exact cosines, best first. Call it in a transaction. */
  nearest(query: Float32Array, count: number, { mask }: Pick<Selection, 'mask'> = {}): Scores {
    for (const number of this.#outdated()) this.#blocks.set(number, readBlock(this.#db, number));
    const shortlist = new Shortlist(count + SPARE);
    const estimate = estimator(query);
    for (const [number, { codes }] of this.#blocks) {
      const first = number * BLOCK_SIZE;
      if (codes.places.length === 0 || mask?.subarray(first, first + BLOCK_SIZE).includes(1) === false) continue;
      const estimates = estimate(codes, shortlist.bar);
      for (let row = 0; row < estimates.length; row++) {
        if ((estimates[row] as number) <= shortlist.bar) continue;
        const id = first + (codes.places[row] as number);
        if (!mask || mask[id]) shortlist.add(id, estimates[row] as number);
      }
    }
    return best(vectorScores(this.#db, query, shortlist.ids()), count);
  }

  /** Forgets the blocks that any process has changed, and names those that are to be read. */
  #outdated(): number[] {
    const stamps = blockStamps(this.#db);
    for (const [number, { stamp }] of this.#blocks) if (stamps.get(number) !== stamp) this.#blocks.delete(number);
    return [...stamps.keys()].filter((number) => !this.#blocks.has(number));
  }
}
