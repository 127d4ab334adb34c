// "What is this document about?" has no words to search for, so it is answered from the document's opening.

import { documentsNamed } from '../../library/named.ts';
import { firstPassagesOf } from '../../search/passages.ts';
import type { Scope } from '../../search/types.ts';
import type { Database } from '../../store/database.ts';
import { terms } from '../../text/words.ts';
import type { Evidence } from '../types.ts';

const ASKS_FOR_OVERVIEW =
  /\b(?:summar(?:y|i[sz]e)|overview|gist|(?:main|key) (?:points?|ideas?|topics?))\b|\babout\W*$/i;
const OVERVIEW_TERMS = terms(
  'summary summarise summarize overview gist main key point idea topic short brief briefly write ' +
    'document doc file pdf paper article report text book',
);
const OPENING_PASSAGES = 5;

/** The first passages of the document that the question names, or else of the newest. Empty for any other question. */
export function openingPassages(db: Database, question: string, scope?: Scope): Evidence[] {
  if (!ASKS_FOR_OVERVIEW.test(question)) return [];
  const [document] = documentsNamed(db, terms(question).difference(OVERVIEW_TERMS), scope);
  return document ? firstPassagesOf(db, document.id, OPENING_PASSAGES) : [];
}
