// An extractive reader: a BERT model whose head marks where an answer starts and ends in a passage.
import { CarrelError } from '../base/errors.ts';
import { SPAN_HEAD_KEY } from '../gguf/bert-keys.ts';
import { inspectModel } from '../gguf/inspect.ts';
import { affine, rowOf } from '../learning/maths.ts';
import { LlamaModel } from './llama/model.ts';
import type { ReadSpan } from './types.ts';

const MOST_TOKENS = 512;
const QUESTION_TOKENS = 64;
const LONGEST_ANSWER = 30;
/** The pieces that BERT's tokenizer works on. Tokenised one by one, their places in the text are known. */
const PIECE = /[\p{L}\p{M}\p{N}]+|\S/gu;

export class Reader {
  readonly #model: LlamaModel;
  readonly #head: Float32Array;

  private constructor(model: LlamaModel, head: Float32Array) {
    this.#model = model;
    this.#head = head;
  }

  static async load(path: string): Promise<Reader> {
    const file = await inspectModel(path);
    const head = file.metadata[SPAN_HEAD_KEY];
    if (!head) throw new CarrelError('model-unsupported', `${file.name} is not an extractive reader.`);
    const model = await LlamaModel.load(file);
    const room = MOST_TOKENS;
    await model.open({ contextSize: room, cells: room, batchSize: room, outputs: room, sequences: 1 });
    return new Reader(model, Float32Array.from(head as ArrayLike<number>));
  }

  /** The likeliest span that lies within one of the texts, which are read together as far as they fit. */
  async read(question: string, texts: string[]): Promise<ReadSpan> {
    const { native, file } = this.#model;
    const special = (name: string): number => Number(file.metadata[`tokenizer.ggml.${name}_token_id`]);
    const opening = [
      special('bos'),
      ...native.tokenize(question, false).slice(0, QUESTION_TOKENS),
      special('seperator'),
    ];
    const places = texts
      .flatMap((text, at) =>
        [...text.matchAll(PIECE)].flatMap(({ 0: piece, index }) =>
          [...native.tokenize(piece, false)].map((token) => ({
            token,
            text: at,
            start: index,
            end: index + piece.length,
          })),
        ),
      )
      .slice(0, MOST_TOKENS - opening.length - 1);
    const tokens = [...opening, ...places.map(({ token }) => token), special('seperator')];
    const states = await this.#model.states(tokens, 'result_embd');
    const ends = places.map((_, at) =>
      affine(this.#head, rowOf(states, opening.length + at, states.length / tokens.length)),
    );

    let best = { score: -Infinity, text: 0, start: 0, end: 0 };
    for (const [first, { text, start }] of places.entries()) {
      for (const [extra, last] of places.slice(first, first + LONGEST_ANSWER).entries()) {
        const score = (ends[first]?.[0] as number) + (ends[first + extra]?.[1] as number);
        if (last.text === text && score > best.score) best = { score, text, start, end: last.end };
      }
    }
    if (best.end === 0) throw new CarrelError('prompt-empty', 'The reader was given no text.');
    return best;
  }

  close(): void {
    this.#model.close();
  }
}
