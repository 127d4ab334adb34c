// Where the look of text carries its meaning, plain text has to say it: 10⁴, H₂O, a struck-out price, a tick, a link.
import { fromSymbolFont, type SymbolFont } from './symbol-fonts.ts';

export type Shift = 'raised' | 'lowered';

export interface Look {
  shift?: Shift;
  struck?: boolean;
  hidden?: boolean;
  symbols?: SymbolFont;
}

const LEVEL = '0123456789+-−–=()';
const SHIFTED = { raised: '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾', lowered: '₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎' };
/** Raised only by custom, as in 1st, 2ème and Mme. */
const ENDING = /^(?:st|nd|rd|th|e|er|ers|re|ère|ème|eme|es|nde|o|os|ª|º|r|rs|me|lle|tm|sm)$/i;
const LONGEST_SCRIPT = 12;
const LONGEST_ADDRESS = 200;

/** The shift that an offset above the line stands for. */
export const shiftOf = (offset: number): Shift | undefined =>
  offset > 0 ? 'raised' : offset < 0 ? 'lowered' : undefined;

/** A power or an index: in Unicode's small digits where they suffice, and otherwise after `^` or `_`. */
export function script(text: string, shift: Shift): string {
  if (!/[^\d+\-−–=() ,]/.test(text)) {
    return text.replace(/[^ ,]/g, (sign) => SHIFTED[shift].charAt(LEVEL.indexOf(sign)));
  }
  if (/^[*†‡′″°]+$/.test(text)) return text;
  return (shift === 'raised' ? '^' : '_') + (/^(?:\p{L}+|.)$/u.test(text) ? text : `(${text})`);
}

/** In prose, endings, signs and whole phrases are also set off the line, and mean what they say. */
function shifted(text: string, shift: Shift): string {
  const core = text.trim();
  if (!/[\p{L}\d+\-−]/u.test(core) || /^\[.*\]$/.test(core) || (shift === 'raised' && ENDING.test(core))) return text;
  const isPhrase = /\p{L}/u.test(core) && (core.length > LONGEST_SCRIPT || /\p{L}{2} | \p{L}{2}/u.test(core));
  if (isPhrase) return ` ${text} `;
  const body = core.replace(/(?<=.)[.,;:]$/, '');
  const written = script(body, shift) + core.slice(body.length);
  return text.replace(core, () => written);
}

export const tick = (isTicked: boolean): string => (isTicked ? '☒' : '☐');

/** What to write after a link's words. Nothing for a place in the same file, or for words that are the address. */
export function addressAfter(words: string, link: string | undefined): string {
  const target = link?.trim() ?? '';
  if (!/^(?:(?:https?|s?ftp):\/\/|mailto:|tel:|www\.)/i.test(target) || !words.trim()) return '';
  const full = target.replace(/^(?:mailto|tel):([^?]*).*/is, '$1');
  // What makes an address this long is mostly there to track its reader.
  const address = full.length > LONGEST_ADDRESS ? full.replace(/[?#].*/s, '') : full;
  const bare = address.replace(/^(?:\w+:\/\/)?(?:www\.)?|\/$/g, '').toLowerCase();
  return address.length > LONGEST_ADDRESS || words.toLowerCase().includes(bare) ? '' : ` (${address})`;
}

/** Gathers a paragraph's text. Neighbours of one look are written as one, since programs cut runs anywhere. */
export class Runs {
  #written = '';
  /** The struck-out stretch, and the shifted one, that may yet go on. */
  #struck = '';
  #shifted = '';
  #shift: Shift | undefined;
  #isStruck: boolean | undefined;
  #link: { words: string } | undefined;

  add(stored: string, { shift, struck, hidden, symbols }: Look = {}): void {
    if (hidden || !stored) return;
    const text = symbols ? fromSymbolFont(stored, symbols) : stored;
    if (this.#link) this.#link.words += text;
    if (shift !== this.#shift || !struck !== !this.#isStruck) this.#endShift();
    if (!struck) this.#endStruck(text);
    this.#shift = shift;
    this.#isStruck = struck;
    if (shift) this.#shifted += text;
    else this.#append(text);
  }

  startLink(): void {
    this.#link = { words: '' };
  }

  endLink(address: string | undefined): void {
    const words = this.#link?.words ?? '';
    this.#link = undefined;
    const space = words.endsWith(' ') ? ' ' : '';
    const after = addressAfter(words, address);
    if (after) this.add(after + space, { struck: this.#isStruck });
  }

  /** The text so far, after which it starts afresh. */
  take(): string {
    this.#endShift();
    this.#endStruck('');
    const text = this.#written;
    this.#written = '';
    return text;
  }

  #append(text: string): void {
    if (this.#isStruck) this.#struck += text;
    else this.#written += text;
  }

  #endShift(): void {
    if (this.#shift && this.#shifted) this.#append(shifted(this.#shifted, this.#shift));
    this.#shifted = '';
  }

  #endStruck(next: string): void {
    if (!this.#struck) return;
    const core = this.#struck.trim();
    const gap = /^[\p{L}\p{N}\p{Sc}]/u.test(next) && !/\s$/.test(this.#struck) ? ' ' : '';
    this.#written += core ? this.#struck.replace(core, () => `[struck out: ${core}]`) + gap : this.#struck;
    this.#struck = '';
  }
}

/** Text of one look. */
export function inLook(text: string, look: Look): string {
  const runs = new Runs();
  runs.add(text, look);
  return runs.take();
}
