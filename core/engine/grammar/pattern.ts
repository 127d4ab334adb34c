// A regular expression, as the inside of a JSON string. Lookaround and back references have no grammar.
import { type CharRange, charClass, codeOf, EMPTY, either, LARGEST_COUNT, literal, type Rules } from './gbnf.ts';

const LONGEST_PATTERN = 2000;
const LAST_CODE = 0x10ffff;
/** What JSON holds without an escape. */
const PLAIN = rangesOf(' !', '#[', ']~', '\u00a0\ud7ff', `\ue000${String.fromCodePoint(LAST_CODE)}`);
const ESCAPED = ['"', '\\', '\n', '\r', '\t'];
const CLASSES: Record<string, CharRange[]> = {
  d: rangesOf('09'),
  w: rangesOf('09', 'AZ', '__', 'az'),
  s: rangesOf('\t\r', '  ', '\u00a0\u00a0', '\u1680\u1680', '\u2000\u200a', '\u2028\u2029', '\u202f\u202f').concat(
    rangesOf('\u205f\u205f', '\u3000\u3000', '\ufeff\ufeff'),
  ),
};
const LINE_ENDS = rangesOf('\n\n', '\r\r', '\u2028\u2029');
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

function rangesOf(...pairs: string[]): CharRange[] {
  return pairs.map((pair) => [codeOf(pair[0] as string), codeOf(pair.slice(1))]);
}

function complement(ranges: CharRange[]): CharRange[] {
  const gaps: CharRange[] = [];
  let next = 0;
  for (const [from, to] of ranges.toSorted(([a], [b]) => a - b)) {
    if (from > next) gaps.push([next, from - 1]);
    next = Math.max(next, to + 1);
  }
  return next > LAST_CODE ? gaps : [...gaps, [next, LAST_CODE]];
}

class Unsupported extends Error {}

/** Nothing, for a pattern that cannot be enforced. */
export function patternRule(rules: Rules, pattern: string): string | undefined {
  if (pattern.length > LONGEST_PATTERN) return undefined;
  try {
    return new PatternReader(rules, pattern).read();
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}

class PatternReader {
  readonly #rules: Rules;
  #rest: string;

  constructor(rules: Rules, pattern: string) {
    this.#rules = rules;
    this.#rest = pattern;
  }

  /** A side without an anchor may hold any text. */
  read(): string {
    const anything = this.#rules.repeat(this.#oneOf([[0, LAST_CODE]]), 0);
    const options: string[] = [];
    do {
      const before = this.#take(/^\^/) ? EMPTY : anything;
      options.push(`${before} ${this.#sequence()} ${this.#take(/^\$/) ? EMPTY : anything}`);
    } while (this.#take(/^\|/));
    if (this.#rest) throw new Unsupported();
    return either(options);
  }

  #sequence(): string {
    const parts = [EMPTY];
    while (/^[^|)$]/.test(this.#rest)) parts.push(this.#counted(this.#atom()));
    return parts.join(' ');
  }

  #atom(): string {
    if (this.#take(/^\((?:\?:|\?P?<\w+>|(?!\?))/)) {
      const options = [this.#sequence()];
      while (this.#take(/^\|/)) options.push(this.#sequence());
      if (!this.#take(/^\)/)) throw new Unsupported();
      return this.#rules.add(either(options));
    }
    if (this.#take(/^\./)) return this.#oneOf(complement(LINE_ENDS));
    if (this.#take(/^\[\^/)) return this.#oneOf(complement(this.#members()));
    if (this.#take(/^\[/)) return this.#oneOf(this.#members());
    if (/^[(^*+?{]/.test(this.#rest)) throw new Unsupported();
    return this.#oneOf(this.#character());
  }

  #counted(atom: string): string {
    const [found, sign, from, comma, to] = this.#take(/^(?:([*+?])|\{(\d+)(,?)(\d*)\})\??/) ?? [];
    if (!found) return atom;
    if (sign) return `${atom}${sign}`;
    const [least, most] = [Number(from), comma ? Number(to || Number.POSITIVE_INFINITY) : Number(from)];
    if (least > Math.min(most, LARGEST_COUNT)) throw new Unsupported();
    return this.#rules.repeat(atom, least, most);
  }

  #members(): CharRange[] {
    const ranges: CharRange[] = [];
    while (!this.#take(/^\]/)) {
      const first = this.#character();
      const last = this.#take(/^-(?!\])/) && this.#character();
      const [from, to] = [first, last].map((end) => (end?.length === 1 && end[0]?.[0] === end[0]?.[1] ? end[0] : null));
      if (from && to) ranges.push([from[0], to[0]]);
      else ranges.push(...first, ...(last ? [...rangesOf('--'), ...last] : []));
    }
    return ranges;
  }

  #character(): CharRange[] {
    const [, name] = this.#take(/^\\([dws])/i) ?? [];
    if (name) return CLASSES[name] ?? complement(CLASSES[name.toLowerCase()] as CharRange[]);
    const [, hex, control, sign, plain] =
      this.#take(/^(?:\\(u[\da-fA-F]{4}|x[\da-fA-F]{2})|\\([nrt])|\\([^\da-zA-Z])|([^\\]))/u) ?? [];
    const char = control ? CONTROLS[control] : (sign ?? plain);
    if (!hex && !char) throw new Unsupported();
    const code = hex ? Number.parseInt(hex.slice(1), 16) : codeOf(char as string);
    return [[code, code]];
  }

  #oneOf(ranges: CharRange[]): string {
    const plain = complement([...complement(ranges), ...complement(PLAIN)]);
    const escapes = ESCAPED.filter((char) => ranges.some(([from, to]) => from <= codeOf(char) && codeOf(char) <= to));
    const options = escapes.map((char) => literal(JSON.stringify(char).slice(1, -1)));
    if (plain.length > 0) options.push(charClass(plain));
    if (options.length === 0) throw new Unsupported();
    return this.#rules.add(either(options));
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.#rest);
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }
}
