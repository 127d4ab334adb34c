import type { TreeModel } from '../tree-model.ts';
import { chainFor, type Span, stretches } from './span.ts';

type Held = Span & { bytes?: Uint8Array };

const lengthOf = ({ start, tokens }: Span): number => tokens.length - start;

/** The caches of recent texts, in the RAM that the plan has to spare. */
export class MemoryShelf {
  /** In tokens. */
  readonly room: number;
  /** The latest used come first, each before those that continue it, so a text loses its end first. */
  #spans: Held[] = [];

  constructor(room: number) {
    this.room = room;
  }

  get spans(): Span[] {
    return this.#spans;
  }

  /** Copies what it lacks of the model's text past the first `stored` tokens. The spans of `next`, the text to come, are the last to go. */
  keep(target: TreeModel, next: readonly number[], stored = 0): void {
    const { text } = target;
    const { chain, reach } = chainFor(this.#spans, text, stored);
    const added = stretches(target, reach, text.length).map(([start, end]) => {
      const span: Held = { start, tokens: text.slice(0, end), read: async () => span.bytes };
      return span;
    });
    let used = 0;
    const byWorth = new Set([...chainFor(this.#spans, next).chain, ...chain, ...added, ...this.#spans]);
    this.#spans = [...byWorth].filter((span) => {
      used += lengthOf(span);
      return used <= this.room;
    });
    for (const span of this.#spans) span.bytes ??= target.save(span.start, span.tokens.length);
  }

  clear(): void {
    this.#spans = [];
  }
}
