import { Meter } from './meter.ts';
import { ReplyText } from './reply-text.ts';
import type { TreeModel } from './tree-model.ts';
import type { EngineEvent, Generation } from './types.ts';

export interface Vocabulary {
  isEnd(token: number): boolean;
  /** `opens` marks a reply's first token, which loses the space that some tokenizers put before a word. */
  bytes(token: number, opens: boolean): Uint8Array;
}

export interface ReplyJob {
  target: TreeModel;
  vocabulary: Vocabulary;
  prompt: readonly number[];
  /** The end of the prompt that counts as the reply's first text. */
  opening?: string;
  maxTokens: number;
  stop: string[];
  signal: AbortSignal;
  emit: (event: EngineEvent) => void;
}

/** A reply as it grows, however its tokens are chosen. */
export class Reply {
  /** The prompt's tokens, and then the reply's. */
  readonly text: number[];
  readonly start: number;
  readonly meter: Meter;
  readonly notes: string[] = [];
  finish: Generation['finish'] | undefined;
  readonly #job: ReplyJob;
  readonly #cached: number;
  readonly #shown: ReplyText;

  constructor(job: ReplyJob) {
    const { tokens, cached } = job.target.begin(job.prompt);
    this.#job = job;
    this.#cached = cached;
    this.#shown = new ReplyText(job.stop, (piece) => job.emit({ type: 'text', ...piece }));
    this.text = tokens;
    this.start = tokens.length;
    this.meter = new Meter(job.target.cost, job.prompt.length, cached);
  }

  get tokensLeft(): number {
    return this.#job.maxTokens - (this.text.length - this.start);
  }

  /** Gives the logits of the reply's first token. */
  async readPrompt(): ReturnType<TreeModel['read']> {
    const { target, prompt, opening, signal, emit } = this.#job;
    signal.throwIfAborted();
    emit({ type: 'prompt', done: this.#cached, total: prompt.length });
    const logits = await target.read(this.text, (done, total) => {
      if (done < total) emit({ type: 'prompt', done, total });
    });
    emit({ type: 'prompt', done: prompt.length, total: prompt.length });
    this.meter.endPrompt();
    if (opening) this.#shown.open(opening);
    return logits;
  }

  /** Sets `finish` if the reply ends there. */
  append(token: number, drafted: boolean): void {
    const { vocabulary, target, signal } = this.#job;
    if (vocabulary.isEnd(token)) {
      this.finish = 'end';
      return;
    }
    this.#shown.push(vocabulary.bytes(token, this.text.length === this.start), drafted);
    this.text.push(token);
    this.meter.countToken(drafted);
    if (this.#shown.stopped) this.finish = 'stop-string';
    else if (this.tokensLeft <= 0) this.finish = 'max-tokens';
    else if (this.text.length > target.capacity.contextSize) this.finish = 'context-full';
    else if (signal.aborted) this.finish = 'cancelled';
  }

  end(): Generation {
    this.#shown.end();
    const { finish = 'cancelled', notes } = this;
    return { text: this.#shown.text, tokens: this.text.slice(this.start), finish, stats: this.meter.stats(), notes };
  }
}
