// Holds the numbers of a claim against the place that it cites.

import { withHeading } from '../../text/chunk.ts';
import { splitSentences } from '../../text/sentences.ts';
import { terms, withNumbersApart, words } from '../../text/words.ts';
import type { Citation } from '../answer.ts';
import { isRow } from '../gather/tables.ts';
import type { Evidence } from '../types.ts';

const NUMBER = /\d+(?:[.,]\d+)*/g;
/** One that is not part of a name, as in "SKU-12" or "A4". */
const QUANTITY = /(?<![\p{L}\d.,]|\p{L}-)\d+(?:[.,]\d+)*/gu;
const SPELT = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');

/** "1,150.00", "1.150" and "01150" are the same. */
function plainly(number: string): string {
  return number
    .replace(/(?<!^0)[.,](?=\d{3}(?!\d))/g, '')
    .replaceAll(',', '.')
    .replace(/(?<=^\d+)\.0+$|(?<=^\d+\.\d*[1-9])0+$|^0+(?=\d)/g, '');
}

export function numbersIn(text: string): Set<string> {
  return new Set(withNumbersApart(text).normalize('NFKC').match(NUMBER)?.map(plainly));
}

/** A text also offers the numbers that it spells out, those that it groups with spaces, and the parts of a date. */
export function numbersOffered(text: string): Set<string> {
  const spelt = words(text).flatMap((word) => (SPELT.includes(word) ? String(SPELT.indexOf(word)) : []));
  const regrouped = text.replace(/(?<=\d)[\p{Zs}'’](?=\d{3}(?!\d))/gu, '');
  const dates = text.match(/\b\d{1,2}\.\d{1,2}\.\d{2,4}\b/g)?.flatMap((date) => date.split('.').map(plainly)) ?? [];
  return new Set([...numbersIn(text), ...numbersIn(regrouped), ...spelt, ...dates]);
}

/** A place that a claim cites. */
export interface Place {
  quote: string;
  /** The whole passage around the quote. */
  passage: string;
  /** What holds for every line of it: the document's name, the headings and a table's header. */
  above: string;
}

export function sourceOf({ documentId, page, start }: Citation, sources: Evidence[]): Evidence | undefined {
  return sources.find(
    (source) => source.documentId === documentId && source.page === page && source.start <= start && start < source.end,
  );
}

export function placesOf(citations: Citation[], sources: Evidence[]): Place[] {
  return citations.map((citation) => {
    const { heading = '', text = citation.quote } = sourceOf(citation, sources) ?? {};
    const header = isRow(citation.quote) && !isRow(heading) ? text.split('\n').find(isRow) : undefined;
    const above = [citation.name, heading, header].filter(Boolean).join('\n');
    return { quote: citation.quote, passage: withHeading({ heading, text }), above };
  });
}

/** The quote without the rows that the claim is not about: another row has all of their words from it, and more. */
function namedLines(claim: string, { quote, passage }: Place): string[] {
  const naming = terms(claim.replace(QUANTITY, ' '));
  const shared = (line: string): Set<string> => naming.intersection(terms(line));
  const rows = passage.split('\n').filter(isRow).slice(1).map(shared);
  const isOutdone = (own: Set<string>): boolean => rows.some((row) => row.size > own.size && own.isSubsetOf(row));
  return splitSentences(quote)
    .map(({ start, end }) => quote.slice(start, end))
    .filter((line) => !(isRow(line) && isOutdone(shared(line))));
}

/** The claim's own numbers must stand in the quoted sentence or row. Those of the question may be anywhere in the passage. */
export function lacksNumber(claim: string, question: string, places: Place[]): boolean {
  const near = numbersOffered(places.flatMap((place) => [place.above, ...namedLines(claim, place)]).join('\n'));
  const repeated = numbersIn(question).intersection(numbersOffered(places.map(({ passage }) => passage).join('\n')));
  return !numbersIn(claim).isSubsetOf(near.union(repeated));
}
