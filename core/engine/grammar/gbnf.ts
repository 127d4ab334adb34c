// Writes GBNF, llama.cpp's notation for grammars.
import { CarrelError } from '../../base/errors.ts';

/** Code points, both ends included. */
export type CharRange = [from: number, to: number];

const LARGEST_GRAMMAR = 2 ** 20;
/** llama.cpp refuses some counts from 2,000 up, and takes others for no limit at all. */
export const LARGEST_COUNT = 1000;
/** More than any reply can hold. */
const LARGEST_LIMIT = 200_000;

export const EMPTY = '""';

export const badFormat = (message: string): CarrelError => new CarrelError('bad-format', message);

export const codeOf = (char: string): number => char.codePointAt(0) as number;
const escaped = (code: number): string => `\\U${code.toString(16).padStart(8, '0')}`;

export const literal = (text: string): string => `"${text.replace(/[^ -~]|["\\]/gu, (char) => escaped(codeOf(char)))}"`;

export const either = (options: string[]): string => `(${options.join(' | ')})`;

export function charClass(ranges: CharRange[], negated = false): string {
  const spans = ranges.map(([from, to]) => (from === to ? escaped(from) : `${escaped(from)}-${escaped(to)}`));
  return `[${negated ? '^' : ''}${spans.join('')}]`;
}

/** A grammar in the making. */
export class Rules {
  readonly #lines: string[] = [];
  readonly #names = new Map<string, string>();
  #count = 0;
  #size = 0;

  /** For a rule that refers to itself. It must then be defined. */
  reserve(): string {
    return `r${this.#count++}`;
  }

  define(name: string, body: string): string {
    this.spend(body.length);
    this.#lines.push(`${name} ::= ${body}`);
    return name;
  }

  /** The name of a rule with this body. */
  add(body: string): string {
    const name = this.#names.get(body) ?? this.define(this.reserve(), body);
    this.#names.set(body, name);
    return name;
  }

  /** `least` is at most `LARGEST_COUNT`. */
  repeat(body: string, least: number, most = Number.POSITIVE_INFINITY): string {
    if (most === 0) return EMPTY;
    const item = this.add(body);
    if (most === Number.POSITIVE_INFINITY) return `${item}{${least},}`;
    if (most <= LARGEST_COUNT) return `${item}{${least},${most}}`;
    const fewer = this.add(`${item}{${least},${LARGEST_COUNT}}`);
    const rest = this.repeat(body, 0, Math.min(most, LARGEST_LIMIT) - LARGEST_COUNT);
    return this.add(`${fewer} | ${this.add(`${item}{${LARGEST_COUNT}}`)} ${rest}`);
  }

  /** Bounds the work that one request can cause. */
  spend(size: number): void {
    this.#size += size + 16;
    if (this.#size > LARGEST_GRAMMAR) throw badFormat('The schema is too large.');
  }

  toSource(root: string): string {
    return [`root ::= ${root}`, ...this.#lines, ''].join('\n');
  }
}
