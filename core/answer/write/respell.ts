// T5's vocabulary lacks many letters, so it copies "Piłsudski" as "Pisudski".

import type { DraftedText } from '../../text/drafted-text.ts';
import { applyEdits } from '../../text/drafted-text.ts';

const WORD = /[\p{L}\p{M}]+/gu;
const NOT_ASCII = /\P{ASCII}/gu;
const MIN_LETTERS = 3;
/** Keeps matching cheap. Longer runs of letters are phrases in a script without spaces. */
const MAX_LETTERS = 20;

/** Gives a word its lost letters back, where exactly one word of the passages can have been meant. */
export function respell(written: DraftedText, passages: string[]): DraftedText {
  const known = new Set(passages.flatMap((text) => text.match(WORD) ?? []));
  const originals = [...known]
    .filter((word) => word.length <= MAX_LETTERS && word.search(NOT_ASCII) >= 0)
    .map((word) => ({ word, pattern: new RegExp(`^${word.replace(NOT_ASCII, '$&?')}$`, 'u') }));
  const edits = [...written.text.matchAll(WORD)].flatMap(({ 0: word, index: start }) => {
    if (word.length < MIN_LETTERS || known.has(word)) return [];
    const [meant, rival] = originals.filter(({ pattern }) => pattern.test(word));
    return meant && !rival ? [{ start, end: start + word.length, text: meant.word }] : [];
  });
  return applyEdits(written, edits);
}
