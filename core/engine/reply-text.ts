export interface Piece {
  text: string;
  drafted: boolean;
}

/** Turns token bytes into text, holding back half a character and anything that may begin a stop string. */
export class ReplyText {
  /** Everything shown so far. */
  text = '';
  stopped = false;
  readonly #decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  readonly #stops: string[];
  readonly #show: (piece: Piece) => void;
  readonly #held: Piece[] = [];

  constructor(stops: string[], show: (piece: Piece) => void) {
    this.#stops = stops.filter((stop) => stop !== '');
    this.#show = show;
  }

  /** Comes before every token, and is not searched for stop strings. */
  open(text: string): void {
    this.text = text;
    this.#show({ text, drafted: false });
  }

  push(bytes: Uint8Array, drafted: boolean): void {
    this.#held.push({ text: this.#decoder.decode(bytes, { stream: true }), drafted });
    const held = this.#held.map(({ text }) => text).join('');
    const found = this.#stops.map((stop) => held.indexOf(stop)).filter((index) => index >= 0);
    this.stopped = found.length > 0;
    this.#release(this.stopped ? Math.min(...found) : this.#safeLength(held));
  }

  end(): void {
    if (!this.stopped) this.#release(Number.POSITIVE_INFINITY);
  }

  #safeLength(held: string): number {
    let start = 0;
    while (start < held.length && !this.#stops.some((stop) => stop.startsWith(held.slice(start)))) start++;
    return start;
  }

  #release(length: number): void {
    let left = length;
    for (let piece = this.#held[0]; piece && left > 0; piece = this.#held[0]) {
      const text = piece.text.slice(0, left);
      left -= text.length;
      piece.text = piece.text.slice(text.length);
      if (piece.text === '') this.#held.shift();
      this.text += text;
      if (text) this.#show({ text, drafted: piece.drafted });
    }
  }
}
