import type { Formula } from './formulas.ts';
import type { Run } from './types.ts';

/** Finds the parser's text again in the source, from which it has taken escapes, indents and quote marks. */
export class Source {
  readonly #written: string;
  readonly #masked: string;
  readonly #offset: number;
  readonly #formulas: Map<number, Formula>;
  #position = 0;

  /** `masked` is what was parsed. Both texts begin at `offset` of the whole. */
  constructor(written: string, masked: string, formulas: Formula[], offset: number) {
    this.#written = written;
    this.#masked = masked;
    this.#offset = offset;
    this.#formulas = new Map(formulas.map((formula) => [formula.start, formula]));
  }

  moveTo(position: number): void {
    this.#position = position;
  }

  slice(start: number, end: number): Run {
    return { type: 'run', text: this.#written.slice(start, end), start: this.#offset + start };
  }

  /** Reads on through `value`, which ends before `end`. */
  read(value: string, end: number): (Run | Formula)[] {
    const parts: (Run | Formula)[] = [];
    let run: Run | undefined;
    for (let index = 0; index < value.length; index++) {
      const letter = value.charAt(index);
      const found = this.#masked.indexOf(letter, this.#position);
      // A letter that was written as an entity is nowhere to be found.
      const isFound = found >= 0 && found < end;
      const at = isFound ? found : this.#position;
      const formula = isFound ? this.#formulas.get(at) : undefined;
      if (formula) {
        parts.push(formula);
        index += formula.end - formula.start - 1;
        this.#position = formula.end;
        run = undefined;
        continue;
      }
      if (!run || run.start + run.text.length !== this.#offset + at) {
        run = { type: 'run', text: '', start: this.#offset + at };
        parts.push(run);
      }
      run.text += letter;
      if (isFound) this.#position = at + 1;
    }
    return parts;
  }
}
