// Tests each sentence of an answer against the passages that it cites.

import { type Features, prefixed, scoreOf } from '../../learning/head.ts';
import type { Range } from '../../text/drafted-text.ts';
import { coverage, names, terms, words } from '../../text/words.ts';
import type { Answer } from '../answer.ts';
import { withHeader } from '../gather/tables.ts';
import type { StageContext } from '../stages/stage.ts';
import type { Evidence } from '../types.ts';
import { citedClaims } from './citations.ts';
import { lacksNumber, placesOf, sourceOf } from './numbers.ts';

/** A claim with fewer says little without its question, and an uncited one is small talk. */
const FEWEST_TERMS = 4;

const pairs = (text: string): Set<string> =>
  new Set(
    words(text)
      .map((word, at, all) => `${all[at - 1]} ${word}`)
      .slice(1),
  );

export async function claimFeatures(
  claim: string,
  passage: string,
  { question, relevanceOf }: Pick<StageContext, 'question' | 'relevanceOf'>,
): Promise<Features> {
  const [claimed, found] = [terms(claim), terms(passage)];
  const isShort = claimed.size < FEWEST_TERMS;
  const statement = isShort ? `${question} ${claim}` : claim;
  const [relevance = 0] = await relevanceOf([passage], statement);
  const lacks = (parts: string[]): number => Number(parts.some((part) => !terms(part).isSubsetOf(found)));
  const features = {
    bias: 1,
    relevance: relevance / 5,
    held: claimed.size > 0 ? coverage(claimed, found) : 1,
    stated: coverage(terms(statement), found),
    phrasing: coverage(pairs(statement), pairs(passage)),
    lacksNumber: lacks(claim.match(/\d+/g) ?? []),
    lacksName: lacks(names(claim)),
  };
  return { ...features, ...prefixed('short', features, Number(isShort)) };
}

export async function unsupportedRanges(
  answer: Pick<Answer, 'text' | 'citations'>,
  sources: Evidence[],
  context: StageContext,
): Promise<Range[]> {
  const claims = citedClaims(answer);
  const ranges: Range[] = [];
  for (const { text, start, end, citations } of claims) {
    const cited = [...new Set(citations.flatMap((citation) => sourceOf(citation, sources) ?? []))];
    const passages = cited.map((source) => `${source.name}\n${withHeader(source)}`);
    // A sentence may draw on several at once.
    if (passages.length > 1) passages.push(passages.join('\n'));
    let isSupported =
      cited.length === 0 && claims.length > 1 && (terms(text).size < FEWEST_TERMS || text.endsWith('?'));
    for (const passage of passages) {
      isSupported ||= scoreOf(context.heads.check, await claimFeatures(text, passage, context)) >= 0;
    }
    if (cited.length > 0 && lacksNumber(text, context.question, placesOf(citations, sources))) isSupported = false;
    if (!isSupported) ranges.push([start, end]);
  }
  context.remark(`${claims.length - ranges.length} of ${claims.length} sentences passed.`);
  return ranges;
}
