// Tells a model's citation markers from bracketed numbers that are part of the text.
import { findLiterals, type Literal } from '../cite/literals.ts';
import type { Evidence } from '../types.ts';
import type { Source } from './prompt.ts';
import { runsOf } from './reply-stream.ts';

/** `[2]`, `[1, 3]`, `[1-3]`, `[^2]` or `[Passage 2]`. */
const MARKER = /\[(?:\^|(?:passage|source)s? ?)?(\d{1,3}(?: ?[,;–-] ?\d{1,3}){0,9})\]/gi;
/** An ending that more text could turn into a marker, with the space that would go with it. */
const UNDECIDED = / ?(?:\[[\w ,;^–-]{0,40})?$/;
/** What is indexed outside backticks: `a`, `row_sums`, `rowSums`, `\sqrt` or `a[i]`, but not the unit of "80 m". */
const INDEXED_NAME =
  /(?:(?<![\p{L}\p{N}'’/.]|\d )[a-z]|[a-z]_\w*[a-z\d]|\b[a-z]{2,}[A-Z][a-z]+|\\[a-z]+|\b(?:arr|arg[sv]))(?:\[\w+\])*$/u;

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

/** Whether a bracket at `index` belongs to code or maths. */
export function isLiteralAt(text: string, index: number, literals: Literal[]): boolean {
  const isInside = literals.some(({ start, end }) => start <= index && index < end);
  return isInside || INDEXED_NAME.test(text.slice(Math.max(0, index - 60), index));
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
      const isLiteral = this.#isLiteral(space + marker[0]);
      const replacement = isLiteral ? marker[0] : this.#replace(marker[0], numbersOf(marker[1] ?? ''));
      if (replacement === marker[0]) this.#release(space.length + marker[0].length);
      else this.#release(space.length + marker[0].length, replacement && space + replacement);
    }
    this.#release(this.#held.search(UNDECIDED));
  }

  /** A marker that was cut off is dropped. */
  end(): void {
    const kept = this.#isLiteral(this.#held) ? this.#held : this.#held.replace(/ ?(?:\[[\d ,]*)?$/, '');
    this.#release(kept.length);
  }

  /** Whether the bracket in `next`, which follows what is shown, belongs to code or maths. */
  #isLiteral(next: string): boolean {
    const text = this.#shown + next;
    return isLiteralAt(text, this.#shown.length + next.indexOf('['), findLiterals(text, true));
  }

  #replace(marker: string, numbers: number[]): string {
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
    for (const run of runsOf(text, drafted)) this.#emit(...run);
  }
}
