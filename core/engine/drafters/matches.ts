/** How a token continued the earlier places at which the text ended as it does now. */
export interface Match {
  /** Of the longest such ending, in tokens. */
  length: number;
  /** Of all those places, with longer endings counting for more. */
  share: number;
}

/** Longer endings are no surer. */
export const LONGEST_MATCH = 16;
const WEIGHT_PER_TOKEN = 3;
const REMEMBERED_TOKENS = 16_384;
/** Stands between texts, and equals no token. */
const BREAK = -1;

/** Finds what followed the text's last tokens before: in the prompt, in the reply so far and in earlier replies. */
export class Matches {
  #tokens: number[] = [];
  readonly #places = new Map<number, number[]>();
  #earlier: number[] = [];
  #replyStart = 0;
  /** How much of the text has been added. */
  #read: number | undefined;

  begin(prompt: readonly number[]): void {
    this.#earlier = [...this.#earlier, ...this.#tokens.slice(this.#replyStart), BREAK].slice(-REMEMBERED_TOKENS);
    this.#tokens = [];
    this.#places.clear();
    this.#add(this.#earlier);
    this.#add(prompt);
    this.#replyStart = this.#tokens.length;
    this.#read = undefined;
  }

  /** Takes in what the reply has gained. At the first call, its one token is the text's last. */
  follow(text: readonly number[]): void {
    this.#add(text.slice(this.#read ?? -1));
    this.#read = text.length;
  }

  after(ending: readonly number[]): Map<number, Match> {
    const tokens = this.#tokens;
    const longest = Math.min(LONGEST_MATCH, ending.length);
    const found = new Map<number, Match>();
    let total = 0;
    for (const place of this.#places.get(ending.at(-1) as number) ?? []) {
      const next = tokens[place + 1] ?? BREAK;
      if (next === BREAK) continue;
      let length = 1;
      while (length < longest && tokens[place - length] === ending[ending.length - 1 - length]) length++;
      const match = found.get(next) ?? { length, share: 0 };
      match.length = Math.max(match.length, length);
      match.share += WEIGHT_PER_TOKEN ** length;
      total += WEIGHT_PER_TOKEN ** length;
      found.set(next, match);
    }
    for (const match of found.values()) match.share /= total;
    return found;
  }

  #add(tokens: readonly number[]): void {
    for (const token of tokens) {
      const places = this.#places.get(token) ?? [];
      if (places.push(this.#tokens.push(token) - 1) === 1) this.#places.set(token, places);
    }
  }
}

/** The last tokens of `text` and then `path`, as many as a match can use. */
export function endingOf(text: readonly number[], path: readonly number[]): number[] {
  return [...text.slice(-LONGEST_MATCH), ...path].slice(-LONGEST_MATCH);
}
