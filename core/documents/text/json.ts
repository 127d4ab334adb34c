// JSON as lines of `path: value`, so that a passage makes sense alone and the file's spacing does not matter.
// It is read token by token: numbers stay as written, and JSON Lines, comments and trailing commas need nothing more.
import { oneLine } from '../blocks.ts';
import { cleanText, withoutFence } from '../clean.ts';
import { checkDepth, checkLength } from '../limits.ts';
import type { Parsed, Source } from '../types.ts';
import { decodeText } from './encoding.ts';
import { tidyLines } from './text.ts';

const TOKEN = /\s*(?:\/\/.*|\/\*[\s\S]*?\*\/|([{}[\]:,"]|-?\d[\d.eE+-]*|true|false|null|NaN|-?Infinity|$))/y;

class JsonReader {
  readonly #text: string;
  readonly #parts: string[] = [];
  #characters = 0;
  #position = 0;
  #startsRecord = false;

  constructor(text: string) {
    this.#text = text;
  }

  read(): string {
    for (let token = this.#next(); token; token = this.#next()) if (token !== ',') this.#value(token, '', 0);
    return this.#parts.join('');
  }

  #fail(): never {
    if (this.#position >= this.#text.length) throw new SyntaxError('it is cut off');
    throw new SyntaxError(`see line ${this.#text.slice(0, this.#position + 1).split('\n').length}`);
  }

  /** The empty string at the end of the text. */
  #next(): string {
    TOKEN.lastIndex = this.#position;
    for (let match = TOKEN.exec(this.#text); match; match = TOKEN.exec(this.#text)) {
      this.#position = TOKEN.lastIndex;
      if (match[1] !== undefined) return match[1];
    }
    return this.#fail();
  }

  #string(): string {
    const start = this.#position;
    while (this.#text[this.#position] !== '"') {
      if (this.#position >= this.#text.length) this.#fail();
      this.#position += this.#text[this.#position] === '\\' ? 2 : 1;
    }
    const raw = this.#text.slice(start, this.#position++);
    if (!raw.includes('\\')) return raw.trim();
    try {
      return tidyLines(JSON.parse(`"${raw}"`)).trim();
    } catch {
      return this.#fail();
    }
  }

  #write(text: string): void {
    this.#characters += text.length;
    checkLength(this.#characters);
    this.#parts.push(text);
  }

  #line(path: string, value: string): void {
    const gap = this.#parts.length === 0 ? '' : this.#startsRecord ? '\n\n' : '\n';
    this.#startsRecord = false;
    this.#write(gap + (path ? `${path}: ${value}`.trimEnd() : value));
  }

  #scalar(token: string): string {
    if (token === '"') return this.#string();
    return /^[{}[\]:,]?$/.test(token) ? this.#fail() : token;
  }

  *#members(closing: string): Generator<string> {
    for (let token = this.#next(); token !== closing; token = this.#next()) if (token !== ',') yield token;
  }

  #value(token: string, path: string, depth: number, isItem = true): void {
    checkDepth(depth);
    this.#startsRecord ||= isItem;
    if (token === '{') this.#object(path, depth);
    else if (token === '[') this.#array(path, depth);
    else this.#line(path, this.#scalar(token));
    this.#startsRecord ||= isItem;
  }

  #object(path: string, depth: number): void {
    for (const token of this.#members('}')) {
      const key = token === '"' ? oneLine(this.#string()) : this.#fail();
      if (this.#next() !== ':') this.#fail();
      this.#value(this.#next(), path ? `${path}.${key}` : key, depth + 1, false);
    }
  }

  #array(path: string, depth: number): void {
    let inList = false;
    for (const token of this.#members(']')) {
      const isScalar = token !== '{' && token !== '[';
      if (!isScalar) this.#value(token, path, depth + 1, token === '{');
      else if (inList) this.#write(`, ${this.#scalar(token)}`);
      else this.#line(path, this.#scalar(token));
      inList = isScalar;
    }
  }
}

export function parseJson({ bytes, encoding: chosen }: Source): Parsed {
  const { text: decoded, encoding, note } = decodeText(bytes, { chosen });
  const source = withoutFence(cleanText(decoded));
  const notes = note ? [note] : [];
  let text: string;
  try {
    text = new JsonReader(source).read();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    notes.push(`The file is not valid JSON (${error.message}), and was read as plain text.`);
    text = tidyLines(source);
  }
  return { pages: [{ page: 1, text, headings: [] }], notes, encoding };
}
