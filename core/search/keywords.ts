import type { Database } from '../store/database.ts';
import type { Scores } from './fusion.ts';

const STOP_WORDS = new Set(
  `a about an and are as at be been but by can did do does for from had has have how i if in into is it its many me much
   my of on or s so such t than that the their then there these they this to was we were what when where which who whom
   whose why will with would you your`.split(/\s+/),
);

/** Bounds the time that a pasted page can take. */
const MOST_TERMS = 64;

/** An FTS5 query for any of the question's words. Only letters and digits pass, in quotes, so nothing is syntax. */
function toMatchQuery(question: string): string {
  const words = [
    ...new Set(
      question
        .normalize('NFC')
        .toLowerCase()
        .match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu),
    ),
  ];
  const telling = words.filter((word) => !STOP_WORDS.has(word));
  return (telling.length > 0 ? telling : words)
    .slice(0, MOST_TERMS)
    .map((word) => `"${word}"`)
    .join(' OR ');
}

/** The best chunks by BM25. */
export function keywordScores(db: Database, question: string, count: number): Scores {
  const match = toMatchQuery(question);
  if (!match) return new Map();
  const rows = db
    .prepare(
      'SELECT rowid, -bm25(chunk_words) AS score FROM chunk_words WHERE chunk_words MATCH ? ORDER BY score DESC LIMIT ?',
    )
    .raw()
    .all(match, count);
  return new Map(rows as [number, number][]);
}
