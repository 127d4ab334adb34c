// BM25 costs time for each chunk that it scores. So in a large library the rarer words of a question choose the chunks,
// as in MaxScore (Turtle and Flood, 1995), and the commoner words only add to their scores.
import type { Database } from '../store/database.ts';
import { fold } from '../text/fold.ts';
import { ENGLISH_STOP_WORDS } from '../text/language.ts';
import type { Scores } from './fusion.ts';
import { type Selection, selectChunks } from './scope.ts';

/** Bounds the time that a pasted page can take. */
const MOST_TERMS = 64;
/** How many chunks the rarer words may choose: this many, or this share of the library. */
const LEAST_BUDGET = 6000;
const BUDGET_SHARE = 0.02;
/** When even the rarest word is over the budget, the newest of its chunks are scored, up to so many budgets. */
const MOST_BUDGETS = 3;
/** A word in more than this share of the chunks says next to nothing, and is the dearest to look up. */
const UBIQUITOUS_SHARE = 0.3;

interface Term {
  phrase: string;
  /** In how many chunks it is. Above the budget, an estimate. */
  chunks: number;
  ubiquitous: boolean;
}

/** The question's words as FTS5 phrases. Only letters and digits pass, in quotes, so nothing is syntax. */
export function toPhrases(question: string): string[] {
  const words = [...new Set(fold(question).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu))];
  const telling = words.filter((word) => !ENGLISH_STOP_WORDS.has(word));
  return (telling.length > 0 ? telling : words)
    .sort((a, b) => Number(a.length === 1) - Number(b.length === 1))
    .slice(0, MOST_TERMS)
    .map((word) => `"${word}"`);
}

/** FTS5 narrows its reading to a range of ids only when they are integers, and JavaScript's numbers are not. */
function matching({ mask }: Selection): string {
  return `FROM chunk_words WHERE chunk_words MATCH :match
    AND rowid BETWEEN CAST(:first AS INTEGER) AND CAST(:last AS INTEGER)
    ${mask ? "AND substr(:mask, rowid + 1, 1) = x'01'" : ''}`;
}

/** Those that occur, rarest first. No word's chunks are counted far beyond the budget. */
function weigh(db: Database, phrases: string[], selection: Selection, budget: number): Term[] {
  const { first, last } = selection;
  const probe = db.prepare<[object], { found: number; reached: number }>(
    `SELECT count(*) AS found, max(rowid) AS reached FROM (SELECT rowid ${matching(selection)} LIMIT ${budget})`,
  );
  const count = (match: string, from: number) =>
    probe.get({ ...selection, match, first: from }) ?? { found: 0, reached: 0 };
  const terms = phrases.map((phrase): Term => {
    const { found, reached } = count(phrase, first);
    if (found < budget) return { phrase, chunks: found, ubiquitous: false };
    // The oldest and the newest documents may be on different subjects, so both are asked.
    const share = Math.min(found / (reached - first + 1), count(phrase, last - budget + 1).found / budget);
    return { phrase, chunks: found + share * (last - reached), ubiquitous: share > UBIQUITOUS_SHARE };
  });
  return terms.filter(({ chunks }) => chunks > 0).sort((a, b) => a.chunks - b.chunks);
}

/** FTS5 queries that together find the chunks worth scoring. A chunk's highest score among them is its BM25. */
function plan(terms: Term[], budget: number): string[] {
  const anyOf = (some: Term[]): string => `(${some.map(({ phrase }) => phrase).join(' OR ')})`;
  let spent = 0;
  const rare = terms.filter(({ chunks }, index) => {
    spent += chunks;
    return index === 0 || spent <= budget;
  });
  if (rare.length === 0) return [];
  const common = terms.slice(rare.length).filter(({ ubiquitous }) => !ubiquitous || rare[0]?.ubiquitous);
  return common.length > 0 ? [anyOf(rare), `${anyOf(rare)} AND ${anyOf(common)}`] : [anyOf(rare)];
}

/** The best chunks by BM25, best first. */
export function keywordScores(db: Database, question: string, count: number, selection = selectChunks(db)): Scores {
  const phrases = toPhrases(question);
  const span = selection.last - selection.first + 1;
  if (phrases.length === 0 || span <= 0) return new Map();
  const budget = Math.max(LEAST_BUDGET, Math.round(BUDGET_SHARE * span));
  const matches = span <= budget ? [phrases.join(' OR ')] : plan(weigh(db, phrases, selection, budget), budget);
  const most = MOST_BUDGETS * budget;
  const best = db
    .prepare(
      `SELECT * FROM (SELECT rowid AS id, -bm25(chunk_words) AS score ${matching(selection)} ORDER BY rowid DESC LIMIT ${most})
       ORDER BY score DESC, id LIMIT :count`,
    )
    .raw();
  const rows = matches.flatMap((match) => best.all({ ...selection, match, count }) as [number, number][]);
  const scores: Scores = new Map();
  for (const [id, score] of rows.sort((a, b) => b[1] - a[1] || a[0] - b[0])) {
    if (scores.size < count && !scores.has(id)) scores.set(id, score);
  }
  return scores;
}
