import type { CallSyntax } from '../types.ts';
import { triggerOf } from './call-syntax.ts';

export type CallPart =
  | { type: 'text'; text: string }
  | { type: 'call'; name: string }
  /** More of the last call's arguments. */
  | { type: 'arguments'; text: string };

/** Parts a streamed reply into its text and the tool calls that end it. */
export class CallSplitter {
  readonly #syntax: CallSyntax;
  readonly #names: string[];
  #state: 'opening' | 'text' | 'arguments' | 'between' = 'opening';
  #held = '';
  #depth = 0;
  #inString = false;
  #isEscaped = false;

  constructor(syntax: CallSyntax, names: string[]) {
    this.#syntax = syntax;
    this.#names = names;
  }

  push(piece: string): CallPart[] {
    const parts: CallPart[] = [];
    this.#held += piece;
    for (let before = ''; before !== this.#held; ) {
      before = this.#held;
      parts.push(...(this.#state === 'arguments' ? this.#readArguments() : this.#seekCall()));
    }
    return parts.filter((part) => part.type === 'call' || part.text);
  }

  /** What was held back in case it began a call. A call that broke off before its arguments is dropped. */
  end(): CallPart[] {
    const isCall = this.#state === 'between' || this.#held.trimStart().startsWith(triggerOf(this.#syntax).text);
    return this.#held && !isCall ? [{ type: 'text', text: this.#held }] : [];
  }

  #seekCall(): CallPart[] {
    const { open, middle, between = open } = this.#syntax;
    const follows = this.#state === 'between';
    const heads = this.#names.map((name) => (follows ? between : open) + name + middle);
    const first = this.#held.length - this.#held.trimStart().length;
    const mayBeginAt = (at: number): boolean =>
      follows || !triggerOf(this.#syntax).opensOnly || (this.#state === 'opening' && at === first);
    for (let at = 0; at < this.#held.length; at++) {
      if (!mayBeginAt(at)) continue;
      const rest = this.#held.slice(at);
      const found = heads.findIndex((head) => rest.startsWith(head));
      if (found < 0 && !heads.some((head) => head.startsWith(rest))) continue;
      const text = this.#release(at);
      if (found < 0) return [text];
      this.#held = rest.slice(heads[found]?.length);
      this.#state = 'arguments';
      return [text, { type: 'call', name: this.#names[found] as string }];
    }
    return [this.#release(this.#held.length)];
  }

  /** White space waits for what follows it: before a call it is no text. */
  #release(length: number): CallPart {
    if (this.#state === 'between') {
      this.#held = this.#held.slice(length);
      return { type: 'text', text: '' };
    }
    const text = this.#held.slice(0, length).trimEnd();
    this.#held = this.#held.slice(text.length);
    if (text) this.#state = 'text';
    return { type: 'text', text };
  }

  #readArguments(): CallPart[] {
    let length = 0;
    while (length < this.#held.length && this.#state === 'arguments') {
      const char = this.#held[length++];
      if (this.#isEscaped) this.#isEscaped = false;
      else if (char === '"') this.#inString = !this.#inString;
      else if (this.#inString) this.#isEscaped = char === '\\';
      else if (char === '{') this.#depth++;
      else if (char === '}' && --this.#depth === 0) this.#state = 'between';
    }
    const text = this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    return [{ type: 'arguments', text }];
  }
}
