import { fold } from './listing.ts';

const LEAD = 70;
const LENGTH = 320;
const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });

export interface Piece {
  start: number;
  text: string;
  matched: boolean;
}

/** The stretch of a passage around the longest word that it shares with the query, with the shared words marked. */
export function excerpt(text: string, query: string): Piece[] {
  const wanted = new Set(
    [...segmenter.segment(query)].filter((word) => word.isWordLike).map((word) => fold(word.segment)),
  );
  const words = [...segmenter.segment(text)].map(({ index, segment }) => ({
    start: index,
    text: segment,
    matched: wanted.has(fold(segment)),
  }));
  const anchor = words.filter(({ matched }) => matched).sort((a, b) => b.text.length - a.text.length)[0];
  const from = Math.max(0, (anchor?.start ?? 0) - LEAD);
  const shown = words.filter(({ start }) => start >= from && start < from + LENGTH);

  const pieces: Piece[] = from > 0 ? [{ start: 0, text: '… ', matched: false }] : [];
  for (const word of shown) {
    const last = pieces.at(-1);
    if (last?.matched === word.matched) last.text += word.text;
    else pieces.push(word);
  }
  return pieces;
}
