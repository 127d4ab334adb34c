import { ReasoningSplitter, type ReplyPart } from '../../engine/reasoning.ts';

/** Blank lines, and the space that a first token brings. Deeper indentation is code. */
const LEADING_SPACE = /^(?:\s*\n)?(?: {1,3}(?! ))?/;

export interface ReplySink {
  reasoning(text: string): void;
  text(text: string, drafted: boolean): void;
}

/** Parts a model's stream into its reasoning and its answer. Each character of the answer keeps its draft mark. */
export class ReplyStream {
  readonly #splitter = new ReasoningSplitter();
  readonly #sink: ReplySink;
  /** The mark of every character until the answer begins, which the splitter may tell some pieces later. */
  #marks: boolean[] | undefined = [];
  #isReasoning = false;

  constructor(sink: ReplySink) {
    this.#sink = sink;
  }

  push(piece: string, drafted: boolean): void {
    if (!this.#marks) {
      if (piece) this.#sink.text(piece, drafted);
      return;
    }
    for (let index = 0; index < piece.length; index++) this.#marks.push(drafted);
    this.#pass(this.#splitter.push(piece));
  }

  end(): void {
    this.#pass(this.#splitter.end());
  }

  #pass({ reasoning, text }: ReplyPart): void {
    const thought = this.#isReasoning ? reasoning : reasoning.trimStart();
    if (thought) {
      this.#isReasoning = true;
      this.#sink.reasoning(thought);
    }
    if (!this.#marks || !text.trim()) return;
    const opening = text.replace(LEADING_SPACE, '');
    const marks = this.#marks.slice(-opening.length);
    this.#marks = undefined;
    for (const [run, drafted] of runsOf(opening, marks)) this.#sink.text(run, drafted);
  }
}

/** Cuts a text wherever the draft mark of its characters changes. */
export function* runsOf(text: string, marks: boolean[]): Generator<[text: string, drafted: boolean]> {
  for (let start = 0, end = 1; start < text.length; end++) {
    if (end < text.length && marks[end] === marks[start]) continue;
    yield [text.slice(start, end), marks[start] ?? false];
    start = end;
  }
}
