// MASH (Gul, Cardie and Goyal): whether to search, and whether to search again. Only the decision is learned.
import { evidenceFeatures, mentions, questionFeatures } from '../../learning/features.ts';
import { type Features, type Head, prefixed, scoreOf } from '../../learning/head.ts';
import type { Search, SearchOptions } from '../../search/search.ts';
import { coverage, isFunctionWord, names, terms, words } from '../../text/words.ts';
import { sentencesOf } from '../cite/support.ts';
import type { Evidence } from '../types.ts';
import { excerptOf, titleOf } from './excerpts.ts';

export const MOST_SEARCHES = 3;
/** A further search looks over this many passages, and has the reranker read the most promising. */
const LOOKED_OVER = 40;
const RERANKED = 3;
const NAMES_FOLLOWED = 8;

const NEEDS_DOCUMENTS =
  /\b(?:my|our|documents?|files?|pdf|notes?|library|sources?|cite|citations?|according to|page)\b|\w\.[a-z]{2,4}\b/i;

/** A question that speaks of the user's own things, or asks for sources, is always searched for. */
export const mustSearch = (question: string): boolean => NEEDS_DOCUMENTS.test(question);

/** `glimpse` holds the best matches by keyword, which cost no model's time. */
export function beforeSearching(question: string, glimpse: Evidence[]): Features {
  const asked = terms(question);
  const shares = glimpse.map(({ name, heading, text }) => coverage(asked, terms(`${name} ${heading} ${text}`)));
  const familiar = Math.max(0, ...shares);
  const shared = Math.min(familiar * asked.size, 6) / 3;
  return prefixed('0', { ...questionFeatures(question), familiar, shared });
}

export function afterSearching(searches: number, question: string, passages: Evidence[]): Features {
  return prefixed(String(searches), evidenceFeatures(question, passages.map(excerptOf)));
}

export const wantsSearch = (head: Head, features: Features): boolean => scoreOf(head, features) >= 0;

/** What the passage leaves open of the question, with the new names that it brings up closest to the question. */
function nextQuery(question: string, { text }: Evidence): string {
  const [asked, found] = [terms(question), terms(text)];
  const open = words(question).filter((word) => !isFunctionWord(word) && !terms(word).isSubsetOf(found));
  const fresh = sentencesOf(text)
    .map((sentence) => ({ ...sentence, share: coverage(asked, terms(sentence.text)) }))
    .sort((a, b) => b.share - a.share)
    .flatMap((sentence) => names(sentence.text))
    .filter((name) => !terms(name).isSubsetOf(asked));
  return [...open, ...[...new Set(fresh)].slice(0, NAMES_FOLLOWED)].join(' ');
}

/** Follows up the best passage, or on the next search the second best. What is found is ranked with the rest. */
export async function searchAgain(
  search: Pick<Search, 'retrieve' | 'rerank'>,
  question: string,
  passages: Evidence[],
  searches: number,
  options: SearchOptions,
): Promise<Evidence[]> {
  const lead = passages[searches - 1];
  if (!lead) return passages;
  const { hits } = await search.retrieve(nextQuery(question, lead), { ...options, count: LOOKED_OVER });
  const isLinked = (hit: Evidence): boolean =>
    titleOf(hit) !== titleOf(lead) && mentions(`${question} ${lead.text}`, titleOf(hit));
  const promising = hits
    .filter(({ chunkId }) => !passages.some((known) => known.chunkId === chunkId))
    .sort((a, b) => Number(isLinked(b)) - Number(isLinked(a)))
    .slice(0, RERANKED);
  const { hits: later, reranked } = await search.rerank(question, promising, options);
  return reranked ? [...passages, ...later.map((hit) => ({ ...hit, isLater: true }))] : passages;
}
