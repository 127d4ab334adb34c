import { gumbelNoise } from '../../learning/noise.ts';
import type { Backend, BatchToken, Capacity, Logits, PassCost } from '../backend.ts';
import { storedLogits } from '../samplers/stored-logits.ts';

export type Table = (text: readonly number[]) => number[];

/** Logits that depend on the whole text, so that a single wrong token in view changes them. */
export function randomTable(seed: number, vocabularySize: number, sharpness = 1.5): Table {
  return (text) => {
    const noise = gumbelNoise(
      seed,
      text.reduce((hash, token) => (Math.imul(hash, 31) + token + 1) | 0, 7),
    );
    return Array.from({ length: vocabularySize }, (_, token) => sharpness * noise(token));
  };
}

export const logitsOf = (values: number[]): Logits => storedLogits(Float32Array.from(values));

interface Cell {
  token: number;
  position: number;
  sequences: Set<number>;
}

function check(condition: boolean, rule: string): void {
  if (!condition) throw new Error(`Batch refused: ${rule}`);
}

/** A model given by a table, behind a cache with llama.cpp's rules. Logits come from what the cache lets a token see. */
export class TableBackend implements Backend {
  readonly capacity: Capacity;
  cells: Cell[] = [];
  readonly batchSizes: number[] = [];
  readonly #table: Table;
  #rows: (Logits | undefined)[] = [];

  constructor(table: Table, capacity: Partial<Capacity> = {}) {
    this.#table = table;
    this.capacity = { contextSize: 256, cells: 512, batchSize: 256, outputs: 256, sequences: 256, ...capacity };
  }

  sequence(id: number): number[] {
    const held = this.cells.filter(({ sequences }) => sequences.has(id));
    return held.sort((a, b) => a.position - b.position).map(({ token }) => token);
  }

  async decode(batch: BatchToken[]): Promise<PassCost> {
    const { batchSize, outputs, cells, contextSize, sequences: sequenceLimit } = this.capacity;
    check(batch.length > 0 && batch.length <= batchSize, 'size');
    check(batch.filter(({ wantsLogits }) => wantsLogits).length <= outputs, 'too many outputs');
    check(this.cells.length + batch.length <= cells, 'cache full');
    this.batchSizes.push(batch.length);
    this.#rows = batch.map(({ token, position, sequences, wantsLogits }) => {
      check(sequences.length > 0 && sequences.every((id) => id < sequenceLimit), 'bad sequence');
      const [seen = [], ...others] = sequences.map((id) => this.sequence(id));
      check(position < contextSize, 'position past the context');
      check(position === seen.length, 'positions not consecutive');
      check(
        others.every((other) => other.join() === seen.join()),
        'shared by diverged sequences',
      );
      this.cells.push({ token, position, sequences: new Set(sequences) });
      return wantsLogits ? logitsOf(this.#table([...seen, token])) : undefined;
    });
    return { waitMs: 0, bytesRead: 0 };
  }

  logits(row: number): Logits {
    const logits = this.#rows[row];
    if (!logits) throw new Error(`Row ${row} has no logits`);
    return logits;
  }

  copySequence(from: number, to: number, length: number): void {
    for (const cell of this.cells) if (cell.sequences.has(from) && cell.position < length) cell.sequences.add(to);
  }

  cutSequence(sequence: number, length: number): boolean {
    for (const cell of this.cells) if (cell.position >= length) cell.sequences.delete(sequence);
    this.cells = this.cells.filter(({ sequences }) => sequences.size > 0);
    return true;
  }

  keepSequence(sequence: number): void {
    this.cells = this.cells.filter(({ sequences }) => sequences.has(sequence));
    for (const cell of this.cells) cell.sequences = new Set([sequence]);
  }

  clearCache(): void {
    this.cells = [];
  }
}
