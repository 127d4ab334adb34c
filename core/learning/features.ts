// What the heads see of a question, a passage and a sentence. Each feature is scaled to about 1.
import { coverage, names, terms, words } from '../text/words.ts';
import { type Features, prefixed } from './head.ts';

export interface Excerpt {
  /** Of the section or the document. */
  title: string;
  text: string;
  /** The cross-encoder's logit. */
  relevance: number;
}

export interface SentenceOf extends Excerpt {
  /** The index of its passage, and its own index there. */
  passage: number;
  position: number;
}

const LOGIT_SCALE = 5;
const COMPARES = /\b(?:both|same|either|in common|between)\b|\bor\b/i;
const YES_OR_NO = /^(?:is|are|was|were|do|does|did|can|has|have)\b/i;
const OPENS_WITH_PRONOUN = /^(?:He|She|It|They|His|Her|Its|Their|This|These|Such)\b/;
const ANSWER_KINDS: [asked: RegExp, given: RegExp][] = [
  [/\b(?:when|(?:what|which) (?:year|date|day|month|century|decade))\b/i, /\b\d{3,4}s?\b|\bcentury\b/],
  [/\bhow (?:many|much|long|old|far|large|big)\b|\b(?:percent|population)/i, /\d|\b(?:two|three|four|five|six|ten)\b/i],
  [/\b(?:where|(?:what|which) (?:city|country|state|county|town))\b/i, /\b(?:in|at|near|from) (?:the )?\p{Lu}/u],
  [/\bwho(?:m|se)?\b/i, /\p{Lu}\p{Ll}+ \p{Lu}/u],
];

const capped = (value: number): number => Math.min(Math.max(value, 0), 1);
const spaced = (text: string): string => ` ${words(text).join(' ')} `;

function overlap(a: Set<string>, b: Set<string>): number {
  return a.intersection(b).size / Math.max(1, a.union(b).size);
}

/** Whether a text holds a title, less any qualifier in brackets. */
export function mentions(text: string, title: string): boolean {
  const name = spaced(title.replace(/\s*\(.*\)$/, ''));
  return name.trim().length > 2 && spaced(text).includes(name);
}

export function questionFeatures(question: string): Features & { long: number } {
  return {
    bias: 1,
    long: capped((terms(question).size - 4) / 6),
    names: capped(names(question).length / 3),
    compares: Number(COMPARES.test(question)),
    yesOrNo: Number(YES_OR_NO.test(question)),
  };
}

/** How well the best of these, which come best first, answer the question. */
export function evidenceFeatures(question: string, [best, second]: Excerpt[]): Features {
  const asked = terms(question);
  const top = best?.relevance ?? 0;
  return {
    ...questionFeatures(question),
    top: top / LOGIT_SCALE,
    lead: (top - (second?.relevance ?? top)) / LOGIT_SCALE,
    covered: coverage(asked, terms(`${best?.title} ${best?.text}`)),
    topNamed: Number(mentions(question, best?.title ?? '')),
    secondNamed: Number(mentions(question, second?.title ?? '') && second?.title !== best?.title),
  };
}

/** A long question often has several hops, and then other things matter. */
function byLength(question: string, features: Features): Features {
  return { ...features, ...prefixed('long', features, questionFeatures(question).long) };
}

/** What passages and sentences share. `earlier` are the terms of those that rank above it. */
function excerptFeatures(asked: Set<string>, own: Set<string>, earlier: Set<string>[], gap: number): Features {
  return {
    gap: Math.max(gap / LOGIT_SCALE, -3),
    first: Number(earlier.length === 0),
    rank: 1 / (1 + earlier.length),
    covers: coverage(asked, own),
    adds: asked.difference(earlier[0] ?? new Set()).intersection(own).size / Math.max(1, asked.size),
    repeats: Math.max(0, ...earlier.map((other) => overlap(own, other))),
  };
}

/** For passages that come best first. `isLater` marks those that a further search found. */
export function passageFeatures(question: string, passages: (Excerpt & { isLater: boolean })[]): Features[] {
  const asked = terms(question);
  const all = passages.map(({ title, text }) => terms(`${title} ${text}`));
  const top = Math.max(...passages.map(({ relevance }) => relevance));
  return passages.map(({ title, text, relevance, isLater }, rank) => {
    const others = passages.filter((other) => other.title !== title);
    const isNamed = mentions(question, title);
    const isLinked = (other?: Excerpt): boolean => !!other && other.title !== title && mentions(other.text, title);
    return byLength(question, {
      ...excerptFeatures(asked, all[rank] as Set<string>, all.slice(0, rank), relevance - top),
      relevance: relevance / LOGIT_SCALE,
      length: text.length / 1000,
      later: Number(isLater),
      named: Number(isNamed),
      namedAlone: Number(isNamed && passages.filter((other) => other.title === title).length === 1),
      titleAsked: coverage(terms(title), asked),
      sameTitleAsBest: Number(rank > 0 && passages[0]?.title === title),
      linkedFromBest: Number(!isNamed && isLinked(passages[0])),
      linkedFromNext: Number(!isNamed && passages.slice(1, 3).some(isLinked)),
      linkedFromNamed: Number(!isNamed && others.some((other) => mentions(question, other.title) && isLinked(other))),
      linksToBest: Number(others[0] === passages[0] && mentions(text, passages[0]?.title ?? '')),
      linksOn: Number(others.some((other) => mentions(text, other.title) && !mentions(question, other.title))),
    });
  });
}

export function sentenceFeatures(question: string, sentences: SentenceOf[]): Features[] {
  const asked = terms(question);
  const ranked = sentences.toSorted((a, b) => b.relevance - a.relevance);
  const all = ranked.map(({ text }) => terms(text));
  const [best] = ranked;
  const kind = ANSWER_KINDS.find(([pattern]) => pattern.test(question))?.[1];
  return sentences.map((sentence) => {
    const { title, text, relevance, passage, position } = sentence;
    const rank = ranked.indexOf(sentence);
    const local = ranked.find((other) => other.passage === passage) as SentenceOf;
    const fresh = names(text).filter((name) => !question.includes(name));
    const abroad = sentences.filter((other) => other.title !== title);
    return byLength(question, {
      ...excerptFeatures(asked, all[rank] as Set<string>, all.slice(0, rank), relevance - (best?.relevance ?? 0)),
      bias: 1,
      localGap: Math.max((relevance - local.relevance) / LOGIT_SCALE, -3),
      localBest: Number(local === sentence),
      bestPassage: Number(passage === 0),
      latePassage: Number(passage > 1),
      localBestOfSecond: Number(local === sentence && passage === 1),
      opening: Number(position === 0),
      openingOfNamed: Number(position === 0 && mentions(question, title)),
      antecedent: Number(position === local.position - 1 && OPENS_WITH_PRONOUN.test(local.text)),
      follows: Number(position === local.position + 1),
      length: capped(text.length / 300),
      rightKind: Number(kind?.test(text) ?? false),
      freshNames: capped(fresh.length / 4),
      sharedNames: Number(abroad.some((other) => fresh.some((name) => other.text.includes(name)))),
      linksOn: Number(abroad.some((other) => mentions(text, other.title))),
      crowd: Math.log(sentences.length) / 2,
    });
  });
}

/** Of the item that ends a list. */
export const stopFeatures = (question: string, ranked: Excerpt[]): Features =>
  prefixed('stop', evidenceFeatures(question, ranked));
