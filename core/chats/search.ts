// Finds words anywhere inside other words, so that it works while they are typed, and in scripts without spaces.
import { CarrelError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';
import { fold } from '../text/fold.ts';
import { snippetOf } from './snippet.ts';
import type { ChatHit } from './types.ts';

const MOST_HITS = 50;
const LONGEST_QUERY = 500;

const holdsAll = (text: string): string =>
  `NOT EXISTS (SELECT 1 FROM json_each(:terms) WHERE instr(${text}, value) = 0)`;

type Place = Pick<ChatHit, 'chatId' | 'title'>;

/** Keyboards and models write quotation marks differently, so those only part the terms. */
function termsOf(query: string): string[] {
  const terms = [...new Set(fold(query).split(/[\s\0'"‘’“”]+/))].filter(Boolean);
  return terms.filter((term) => !terms.some((other) => other !== term && other.includes(term)));
}

function* turnHits(db: Database, terms: string[]): Generator<ChatHit> {
  const rows = db.prepare<[{ terms: string }], Place & { turnId: number; question: string; answer: string }>(
    `SELECT chat_id AS chatId, title, turn_id AS turnId, question, answer
     FROM turn_words CROSS JOIN turns ON turns.id = turn_id CROSS JOIN chats ON chats.id = chat_id
     WHERE ${holdsAll('words')} ORDER BY turn_id DESC`,
  );
  // Versions of a turn often have the same question.
  const seen = new Set<string>();
  for (const { question, answer, ...place } of rows.iterate({ terms: JSON.stringify(terms) })) {
    const found = (text: string): number => {
      const folded = fold(text);
      return terms.filter((term) => folded.includes(term)).length;
    };
    const [foundIn, text] =
      found(answer) > found(question) ? (['answer', answer] as const) : (['question', question] as const);
    const key = `${place.chatId} ${text}`;
    if (!seen.has(key)) yield { ...place, foundIn, snippet: snippetOf(text, terms) };
    seen.add(key);
  }
}

/** Turns of any branch that hold every word of the query, newest first, after the chats in which only the title does. */
export function searchChats(db: Database, query: string, limit = MOST_HITS): { hits: ChatHit[]; more: boolean } {
  if (query.length > LONGEST_QUERY) {
    throw new CarrelError('bad-request', `A search can have ${LONGEST_QUERY} characters at most.`);
  }
  const terms = termsOf(query);
  if (terms.length === 0) return { hits: [], more: false };
  const turns = [...turnHits(db, terms).take(limit + 1)];
  const titles = db
    .prepare<[{ terms: string }], Place>(
      `SELECT id AS chatId, title FROM chats WHERE ${holdsAll('search_fold(title)')} AND NOT EXISTS (
         SELECT 1 FROM turns JOIN turn_words ON turn_id = turns.id WHERE chat_id = chats.id AND ${holdsAll('words')}
       ) ORDER BY updated_at DESC LIMIT ${limit + 1}`,
    )
    .all({ terms: JSON.stringify(terms) })
    .map((place): ChatHit => ({ ...place, foundIn: 'title', snippet: snippetOf(place.title, terms) }));
  const hits = [...titles, ...turns];
  return { hits: hits.slice(0, limit), more: hits.length > limit };
}
