// Keeps the prompt's own marks out of a reply, so that nothing a model writes can pass for a source.
import { findLiterals } from '../cite/literals.ts';
import { FENCE, QUESTION } from './prompt.ts';
import { runsOf } from './reply-stream.ts';

interface Form {
  /** How the text before it ends. */
  after: RegExp;
  is(text: string): boolean;
  mayBecome(text: string): boolean;
}

const LINE_START = /(?:^|\n)$/;

const exactly = (after: RegExp, whole: string): Form => ({
  after,
  is: (text) => text === whole,
  mayBecome: (text) => whole.startsWith(text),
});

const matching = (after: RegExp, whole: RegExp, opening: RegExp): Form => ({
  after,
  is: (text) => whole.test(text),
  mayBecome: (text) => opening.test(text),
});

/** `[1] lease.txt, page 2`, whether or not there is such a file. */
const SOURCE_HEADING = matching(
  LINE_START,
  /^\[\d+\] .+\.\w{1,5}, page \d+\s$/,
  /^\[(?:\d{1,3}(?:\](?: .{0,130})?)?)?$/,
);
/** `(lease.txt, page 2)` after a marker. */
const SOURCE_NAME = matching(/\d\]$/, /^ \(.+, page \d+\)$/, /^ (?:\([^\n)]{0,130})?$/);
const ANSWER_LABEL = exactly(LINE_START, 'Answer:');
const QUOTE_MARK = exactly(LINE_START, '>');

/** Cleans a stream of text. It holds back only what may yet turn out to be framing. */
export class FramingFilter {
  readonly #forms: Form[];
  readonly #emit: (text: string, drafted: boolean) => void;
  #shown = '';
  #held = '';
  /** For what is held, and before it for what has yet to be sent. */
  readonly #drafted: boolean[] = [];
  #sent = 0;
  #skipsSpace = false;

  constructor(question: string, emit: (text: string, drafted: boolean) => void) {
    this.#forms = [
      exactly(/$/, FENCE),
      exactly(LINE_START, QUESTION + question),
      exactly(/^$/, `${question}\n`),
      ANSWER_LABEL,
      SOURCE_HEADING,
      SOURCE_NAME,
    ];
    this.#emit = emit;
  }

  push(text: string, drafted: boolean): void {
    for (const unit of text.split('')) {
      this.#drafted.push(drafted);
      this.#held += unit;
      this.#settle(false);
    }
    this.#send();
  }

  end(): void {
    this.#settle(true);
    this.#send();
  }

  #settle(isOver: boolean): void {
    while (this.#held) {
      if (this.#skipsSpace && /^\s/.test(this.#held)) {
        this.#drop(1);
        continue;
      }
      const ending = this.#shown.slice(-2);
      const forms = this.#forms.filter(({ after }) => after.test(ending));
      const found = this.#opening(forms, isOver ? `${this.#held}\n` : this.#held);
      // Under a question of the model's own, as in a quiz, the label is its own too.
      const isOwn = found?.form === ANSWER_LABEL && this.#shown.includes('?');
      if (found && !isOwn && !this.#isInCode()) {
        this.#drop(Math.min(found.length, this.#held.length));
        this.#skipsSpace = LINE_START.test(ending);
        // What stands under such a heading is laid out as a quotation from it.
        if (found.form === SOURCE_HEADING) this.#forms.push(QUOTE_MARK);
      } else if (!found && !isOver && forms.some((form) => form.mayBecome(this.#held))) return;
      else {
        this.#shown += this.#held.charAt(0);
        this.#held = this.#held.slice(1);
        this.#skipsSpace = false;
      }
    }
  }

  /** The shortest start of `text` that is framing. */
  #opening(forms: Form[], text: string): { form: Form; length: number } | undefined {
    for (let length = 1, open = forms; length <= text.length && open.length > 0; length++) {
      const start = text.slice(0, length);
      const form = open.find(({ is }) => is(start));
      if (form) return { form, length };
      open = open.filter(({ mayBecome }) => mayBecome(start));
    }
    return undefined;
  }

  #isInCode(): boolean {
    const at = this.#shown.length;
    return findLiterals(this.#shown + this.#held, true).some(({ start, end }) => start <= at && at < end);
  }

  #drop(length: number): void {
    this.#drafted.splice(this.#shown.length - this.#sent, length);
    this.#held = this.#held.slice(length);
  }

  #send(): void {
    const text = this.#shown.slice(this.#sent);
    this.#sent = this.#shown.length;
    for (const run of runsOf(text, this.#drafted.splice(0, text.length))) this.#emit(...run);
  }
}
