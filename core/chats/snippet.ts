import { fold } from '../text/fold.ts';
import type { ChatHit } from './types.ts';

const LEAD = 50;
const LENGTH = 200;

/** Folds one character at a time, so that each folded unit can be traced to the characters that it came from. */
function foldTraced(characters: string[]): { folded: string; origins: number[] } {
  const known = new Map<string, string>();
  const origins: number[] = [];
  let folded = '';
  for (const [index, character] of characters.entries()) {
    const plain = known.get(character) ?? (fold(character).replaceAll(' ', '') || character.replace(/\S/u, ''));
    known.set(character, plain);
    folded += plain;
    for (let unit = 0; unit < plain.length; unit++) origins.push(index);
  }
  return { folded, origins };
}

/** One line around the longest of the folded `terms` that the text holds, cut where the matches begin and end. */
export function snippetOf(text: string, terms: string[]): ChatHit['snippet'] {
  const characters = [...text.normalize('NFC').replace(/\s+/g, ' ').trim()];
  const { folded, origins } = foldTraced(characters);
  const anchor = terms.toSorted((a, b) => b.length - a.length).find((term) => folded.includes(term));
  const centre = origins[folded.indexOf(anchor ?? '')] ?? 0;
  let start = Math.max(0, centre - LEAD);
  const space = characters.indexOf(' ', start - 1);
  if (start > 0 && space >= 0 && space < centre) start = space + 1;
  const end = Math.min(characters.length, start + LENGTH);

  const matched = characters.map(() => false);
  for (const term of terms) {
    for (let at = folded.indexOf(term); at >= 0 && (origins[at] ?? end) < end; at = folded.indexOf(term, at + 1)) {
      // Up to the next letter, so that an accent stays with its own.
      const after = Math.max(origins[at + term.length] ?? end, (origins[at + term.length - 1] ?? 0) + 1);
      matched.fill(true, origins[at], after);
    }
  }

  const pieces: ChatHit['snippet'] = [];
  const add = (piece: string, isMatch = false): void => {
    const last = pieces.at(-1);
    if (last?.matched === isMatch) last.text += piece;
    else pieces.push({ text: piece, matched: isMatch });
  };
  if (start > 0) add('… ');
  for (let index = start; index < end; index++) add(characters[index] ?? '', matched[index]);
  if (end < characters.length) add('…');
  return pieces;
}
