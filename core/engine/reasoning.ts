export const THINK_OPEN = '<think>';
export const THINK_CLOSE = '</think>';

export interface ReplyPart {
  reasoning: string;
  text: string;
}

/** Parts a streamed reply into the reasoning that may open it, and the rest. Tags further on are ordinary text. */
export class ReasoningSplitter {
  #state: 'start' | 'reasoning' | 'after' | 'text' = 'start';
  #held = '';

  push(piece: string): ReplyPart {
    const part = { reasoning: '', text: '' };
    this.#held += piece;
    if (this.#state === 'start') {
      const opening = this.#held.trimStart();
      if (opening.startsWith(THINK_OPEN)) [this.#state, this.#held] = ['reasoning', opening.slice(THINK_OPEN.length)];
      else if (!THINK_OPEN.startsWith(opening)) this.#state = 'text';
    }
    if (this.#state === 'reasoning') {
      const end = this.#held.indexOf(THINK_CLOSE);
      const last = this.#held.lastIndexOf('<');
      const mayClose = last >= 0 && THINK_CLOSE.startsWith(this.#held.slice(last));
      part.reasoning = this.#take(end >= 0 ? end : mayClose ? last : this.#held.length);
      if (end >= 0) [this.#state, this.#held] = ['after', this.#held.slice(THINK_CLOSE.length)];
    }
    if (this.#state === 'after') {
      this.#held = this.#held.trimStart();
      if (this.#held) this.#state = 'text';
    }
    if (this.#state === 'text') part.text = this.#take(this.#held.length);
    return part;
  }

  /** What was held back in case it began a tag. */
  end(): ReplyPart {
    const rest = this.#take(this.#held.length);
    return this.#state === 'reasoning' ? { reasoning: rest, text: '' } : { reasoning: '', text: rest };
  }

  #take(length: number): string {
    const taken = this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    return taken;
  }
}
