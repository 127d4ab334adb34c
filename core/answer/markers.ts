// Tells a model's citation markers from bracketed numbers that are part of the text.
import type { Source } from './prompt.ts';
import type { Evidence } from './types.ts';

/** `[2]`, `[1, 3]`, `[1-3]`, `[^2]` or `[Passage 2]`. */
const MARKER = /\[(?:\^|(?:passage|source)s? ?)?(\d{1,3}(?: ?[,;–-] ?\d{1,3}){0,9})\]/gi;
/** An ending that more text could turn into a marker, with the space that would go with it. */
const UNDECIDED = / ?(?:\[[\w ,;^–-]{0,40})?$/;

export const CITATION = /\[(\d+)\]/g;

function numbersOf(list: string): number[] {
  return list.split(/[,;]/).flatMap((part) => {
    const [from = 0, to = from] = part.split(/[–-]/).map(Number);
    return Array.from({ length: Math.max(to - from, 0) + 1 }, (_, offset) => from + offset);
  });
}

/** Counts from 1, past every number that already stands in brackets in `texts`, so that none is taken for a citation. */
export function* freeNumbers(texts: string[]): Generator<number, never> {
  const taken = new Set(
    texts.flatMap((text) => [...text.matchAll(MARKER)].flatMap(([, list = '']) => numbersOf(list))),
  );
  for (let number = 1; ; number++) if (!taken.has(number)) yield number;
}

export function labelSources(passages: Evidence[], question: string): Source[] {
  const labels = freeNumbers([question, ...passages.map(({ text }) => text)]);
  return passages.map((passage) => ({ ...passage, label: labels.next().value }));
}

/** Whether text that follows `before` is code, where brackets are the program's own. */
export function isInCode(before: string): boolean {
  const blocks = before.split('```');
  const line = blocks.at(-1)?.split('\n').at(-1) ?? '';
  return blocks.length % 2 === 0 || line.split('`').length % 2 === 0;
}

/** Cleans a stream of text: citations are written as `[n]`, copied numbers stay, and markers to nothing never show. */
export class MarkerFilter {
  readonly #labels: Set<number>;
  readonly #quotable: string;
  readonly #emit: (text: string, drafted: boolean) => void;
  #shown = '';
  #held = '';
  #heldDrafted: boolean[] = [];

  /** `quotable` are the texts that the model may copy from. */
  constructor(labels: number[], quotable: string[], emit: (text: string, drafted: boolean) => void) {
    this.#labels = new Set(labels);
    this.#quotable = quotable.join('\n').replace(/\s+/g, '').toLowerCase();
    this.#emit = emit;
  }

  push(text: string, drafted: boolean): void {
    this.#held += text;
    for (let index = 0; index < text.length; index++) this.#heldDrafted.push(drafted);
    for (let [marker] = this.#held.matchAll(MARKER); marker; [marker] = this.#held.matchAll(MARKER)) {
      const space = this.#held[marker.index - 1] === ' ' ? ' ' : '';
      this.#release(marker.index - space.length);
      const replacement = this.#replace(marker[0], numbersOf(marker[1] ?? ''));
      if (replacement === marker[0]) this.#release(space.length + marker[0].length);
      else this.#release(space.length + marker[0].length, replacement && space + replacement);
    }
    this.#release(this.#held.search(UNDECIDED));
  }

  /** A marker that was cut off is dropped. */
  end(): void {
    this.#release(this.#held.replace(/ ?(?:\[[\d ,]*)?$/, '').length);
  }

  #replace(marker: string, numbers: number[]): string {
    if (isInCode(this.#shown)) return marker;
    const cited = numbers.filter((number) => this.#labels.has(number));
    const lastWord = /\S*\s*$/.exec(this.#shown.slice(-40))?.[0] ?? '';
    const isCopied = this.#quotable.includes((lastWord + marker).replace(/\s+/g, '').toLowerCase());
    const isInterval = numbers.length > 1 && numbers[0] === 0;
    if (isCopied || isInterval) return marker;
    // Dropping the inner marker of "[7 [9]]" must not leave a new one.
    if (cited.length === 0) return this.#shown.search(UNDECIDED) < this.#shown.trimEnd().length ? '…' : '';
    return cited.map((number) => `[${number}]`).join('');
  }

  /** Passes on the first `length` held characters, or `replacement` for them. */
  #release(length: number, replacement?: string): void {
    const drafted = this.#heldDrafted.splice(0, length);
    const text = replacement ?? this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    this.#shown += text;
    for (let start = 0, end = 1; start < text.length; end++) {
      if (end < text.length && drafted[end] === drafted[start]) continue;
      this.#emit(text.slice(start, end), drafted[start] ?? false);
      start = end;
    }
  }
}
