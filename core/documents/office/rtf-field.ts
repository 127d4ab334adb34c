import { tick } from '../runs.ts';
import { signOfField } from './fields.ts';

/** A box with this result is as its default says. */
const UNSET = 25;

/** What a field's instruction holds: its words, and for a form's control its kind, state and choices. */
export class RtfField {
  instruction = '';
  hasResult = false;
  readonly choices: string[] = [];
  readonly #settings = new Map<string, number>();

  set(word: string, value = 1): void {
    if (word === 'ffl') this.choices.push('');
    else this.#settings.set(word, value);
  }

  /** The tick, choice or sign that the field draws by itself. */
  get drawn(): string {
    const result = this.#settings.get('ffres') ?? UNSET;
    const state = result === UNSET ? (this.#settings.get('ffdefres') ?? 0) : result;
    if (/^\s*FORMCHECKBOX/i.test(this.instruction)) return tick(state === 1);
    return this.choices[state] ?? signOfField(this.instruction);
  }
}
