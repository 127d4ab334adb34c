import type { Span } from '../../../text/sentences.ts';

/** With the marks that belong to it, as in "$1,200", "4.5%" and "isn't". */
const WORD = /\p{Sc}?[\p{L}\p{N}][\p{L}\p{M}\p{N}]*(?:[.,'’:/-][\p{L}\p{N}]+)*%?/gu;

export const NEGATION = /^(?:no|not|never|none|nor|neither|without|cannot|\p{L}+n['’]t)$/iu;

export function wordsIn(text: string): (Span & { word: string })[] {
  return Array.from(text.matchAll(WORD), ({ 0: word, index }) => ({ word, start: index, end: index + word.length }));
}
