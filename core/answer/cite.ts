import type { Answer, Citation } from '../chats/types.ts';
import { applyEdits, type Edit } from './drafted-text.ts';
import { blankOut, findLiterals, isBlock, type Literal } from './literals.ts';
import { CITATION, freeNumbers, isLiteralAt } from './markers.ts';
import type { Source } from './prompt.ts';
import { findSupport, type Quotation, type Sentence, sentencesOf } from './support.ts';
import type { DraftedText } from './types.ts';
import { terms, words } from './words.ts';

/** How much of an uncited sentence a passage must hold to be named as its source. */
const MIN_SHARE = 0.5;
/** Between passages that support a sentence about equally, the reranker's order decides. */
const RANK_COST = 0.15;

const HEADING = /^#{1,6} /;
const LEAD_IN = /[:：][*_]*$/;
/** The line under a table's header, or under a heading. */
const RULE_BELOW = /^[ \t]*\n[ \t>]*\|?[ :]*[-=][-=|: ]+(?:\n|$)/;

/** A place in the answer where a citation goes. */
interface Mark {
  start: number;
  end: number;
  quotation: Quotation;
}

/**
 * Gives each sentence its citations: those that the model wrote, or else the passage that supports it.
 * They are numbered in order of appearance, and each quotes only the supporting sentences.
 */
export function cite(
  written: DraftedText,
  sources: Source[],
  question: string,
): DraftedText & Pick<Answer, 'citations'> {
  const literals = findLiterals(written.text);
  const markers = [...written.text.matchAll(CITATION)].flatMap(({ 0: marker, 1: label, index: start }) => {
    const source = sources.find((candidate) => candidate.label === Number(label));
    const isMarker = source && !isLiteralAt(written.text, start, literals);
    return isMarker ? [{ source, start, end: start + marker.length }] : [];
  });
  const prose = blankOut(written.text, markers);

  const claims = claimsOf(prose, literals);
  const marks: Mark[] = markers.map(({ source, start, end }) => {
    const claim = claims.findLast((sentence) => sentence.start < start) ?? claims[0];
    return { start, end, quotation: findSupport(source, claim?.text ?? '', question).quotation };
  });
  for (const [index, claim] of claims.entries()) {
    if (markersOf(claims, index, markers).length > 0) continue;
    const quotation = attribute(claim.text, sources, question, claims.length === 1);
    if (quotation) marks.push({ start: claim.end, end: claim.end, quotation });
  }
  return numberMarks(written, prose, marks);
}

/** Those up to the next claim. The first claim also takes any that stand before it. */
function markersOf<Marker extends { start: number }>(claims: Sentence[], index: number, markers: Marker[]): Marker[] {
  const [from, to] = [index === 0 ? 0 : (claims[index] as Sentence).start, claims[index + 1]?.start ?? Infinity];
  return markers.filter(({ start }) => start >= from && start < to);
}

/** The sentences of a finished answer, each with its citations. */
export function citedClaims({
  text,
  citations,
}: Pick<Answer, 'text' | 'citations'>): (Sentence & { citations: Citation[] })[] {
  const markers = [...text.matchAll(CITATION)].flatMap(({ 0: marker, 1: label, index: start }) => {
    const citation = citations.find(({ number }) => number === Number(label));
    return citation ? { citation, start, end: start + marker.length } : [];
  });
  return claimsOf(blankOut(text, markers), findLiterals(text)).map((claim, index, all) => ({
    ...claim,
    citations: markersOf(all, index, markers).map(({ citation }) => citation),
  }));
}

/** The sentences that assert something, each ending where a marker leaves the Markdown whole. */
function claimsOf(prose: string, literals: Literal[]): Sentence[] {
  return sentencesOf(blankOut(prose, literals.filter(isBlock)))
    .filter(({ text }) => words(text).length > 0 && !HEADING.test(text) && !LEAD_IN.test(text))
    .filter(({ end }) => !RULE_BELOW.test(prose.slice(end, end + 1000)))
    .filter(({ end }) => !literals.some((literal) => literal.start < end && end < literal.end))
    .map(({ text, start }) => {
      // After a row's last bar, a marker would be a cell too many, and not be shown.
      const inside = text.replace(/\s*(?<!\\)\|$/, '');
      return { text: inside, start, end: start + inside.length };
    });
}

function attribute(claim: string, sources: Source[], question: string, isWholeAnswer: boolean): Quotation | undefined {
  const [best] = sources
    .map((source, rank) => ({ rank, ...findSupport(source, claim, question) }))
    .sort((a, b) => b.score - RANK_COST * b.rank - (a.score - RANK_COST * a.rank));
  const isYesOrNo = isWholeAnswer && terms(claim).size === 0;
  return best && (best.share >= MIN_SHARE || isYesOrNo) ? best.quotation : undefined;
}

function numberMarks(written: DraftedText, prose: string, marks: Mark[]): DraftedText & Pick<Answer, 'citations'> {
  const numbers = freeNumbers([prose]);
  const citations = new Map<string, Citation>();
  const edits: Edit[] = [];
  for (const { start, end, quotation } of marks.toSorted((a, b) => a.start - b.start)) {
    const key = [quotation.documentId, quotation.page, quotation.start, quotation.end].join();
    const citation = citations.get(key) ?? { ...quotation, number: numbers.next().value };
    citations.set(key, citation);
    if (start === end) edits.push({ start, end, text: ` [${citation.number}]` });
    else edits.push({ start: start + 1, end: end - 1, text: String(citation.number) });
  }
  return { ...applyEdits(written, edits), citations: [...citations.values()] };
}

/** What an answer says, without its markers. */
export function plainText({ text, citations }: Pick<Answer, 'text' | 'citations'>): string {
  const numbers = new Set(citations.map(({ number }) => number));
  return text.replace(/ ?\[(\d+)\]/g, (marker, number) => (numbers.has(Number(number)) ? '' : marker)).trim();
}

export function unsupportedSentences({ text, unsupportedRanges = [] }: Answer): string[] {
  return unsupportedRanges.map(([start, end]) => text.slice(start, end));
}
