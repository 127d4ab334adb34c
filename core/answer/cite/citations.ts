import type { DraftedText } from '../../text/drafted-text.ts';
import { applyEdits, type Edit } from '../../text/drafted-text.ts';
import type { Span } from '../../text/sentences.ts';
import { addedTerms, terms, words } from '../../text/words.ts';
import type { Answer, Citation } from '../answer.ts';
import { CITATION, freeNumbers, isLiteralAt } from '../write/markers.ts';
import type { Source } from '../write/prompt.ts';
import { listNumbers } from './list-numbers.ts';
import { blankOut, findLiterals, isBlock, type Literal } from './literals.ts';
import { findSupport, type Quotation, type Sentence, type Support, sentencesOf } from './support.ts';

/** How much of an uncited sentence a passage must hold to be named as its source. */
const MIN_SHARE = 0.5;
/** Between passages that support a sentence about equally, the reranker's order decides. */
const RANK_COST = 0.15;
const LAST_COSTLY_RANK = 2;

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
export function withCitations(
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
  const items = listNumbers(prose);
  const misplaced: Edit[] = [];
  const placed = markers.map((marker) => {
    const next = claims.find(({ start }) => start >= marker.end);
    if (!next || !opensClaim(prose, marker.start, next, items)) return marker;
    const gap = /^[ \t]*/.exec(written.text.slice(marker.end))?.[0] ?? '';
    misplaced.push({ start: marker.start, end: marker.end + gap.length, text: '' });
    return { ...marker, start: next.end, end: next.end };
  });

  const marks = (claims.length > 0 ? claims : [{ text: '', start: 0, end: 0 }]).flatMap((claim, index, all): Mark[] => {
    const own = markersOf(all, index, placed).map((marker) => ({
      ...marker,
      ...findSupport(marker.source, claim.text, question),
    }));
    const best = claim.text
      ? (attribute(claim.text, sources, question, claims.length === 1) ??
        attributeOpening(claim.text, sources, question))
      : undefined;
    const [first] = own;
    if (!first) return best ? [{ start: claim.end, end: claim.end, quotation: best.quotation }] : [];
    return best && own.length === 1 && isMistaken(first, best) ? [{ ...first, quotation: best.quotation }] : own;
  });
  return numberMarks(written, prose, marks, misplaced);
}

/** A marker at the start of a line or of a list's item would read as the heading of a source. */
function opensClaim(prose: string, at: number, next: Sentence, items: Span[]): boolean {
  const lineStart = prose.lastIndexOf('\n', at) + 1;
  const from = Math.max(lineStart, items.findLast(({ end }) => end <= at)?.end ?? 0);
  return /^[ \t>]*$/.test(prose.slice(from, at)) && /^[ \t]*$/.test(prose.slice(at, next.start));
}

/** Small models write the first number after everything. Without a clearly better passage, a model's choice stands. */
function isMistaken(chosen: Support, best: Support): boolean {
  return best.share - chosen.share >= (best.isVerbatim ? Number.EPSILON : MIN_SHARE);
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
  const text = blankOut(prose, literals.filter(isBlock));
  const breaks = listNumbers(text).map((span) => ({ ...span, text: '\n\n'.padEnd(span.end - span.start) }));
  return sentencesOf(applyEdits({ text, draftedRanges: [] }, breaks).text)
    .filter(({ text }) => words(text).length > 0 && !HEADING.test(text) && !LEAD_IN.test(text))
    .filter(({ end }) => !RULE_BELOW.test(prose.slice(end, end + 1000)))
    .filter(({ end }) => !literals.some((literal) => literal.start < end && end < literal.end))
    .map(({ text, start }) => {
      // After a row's last bar, a marker would be a cell too many, and not be shown.
      const inside = text.replace(/\s*(?<!\\)\|$/, '');
      return { text: inside, start, end: start + inside.length };
    });
}

function attribute(claim: string, sources: Source[], question: string, isWholeAnswer: boolean): Support | undefined {
  const isYesOrNo = isWholeAnswer && terms(claim).size === 0;
  return sources
    .map((source, rank) => ({ rank, ...findSupport(source, claim, question) }))
    .filter(({ share }) => share >= MIN_SHARE || isYesOrNo)
    .map((support) => ({ ...support, score: support.score - RANK_COST * Math.min(support.rank, LAST_COSTLY_RANK) }))
    .sort((a, b) => Number(b.isVerbatim) - Number(a.isVerbatim) || b.score - a.score)[0];
}

/** Small models give the answer, and then pad its sentence with words of their own. */
function attributeOpening(claim: string, sources: Source[], question: string): Support | undefined {
  const clauses = claim.split(/[,;] /);
  const end = clauses.findIndex((clause) => addedTerms(clause, question).size > 0) + 1;
  const support = end > 0 && attribute(clauses.slice(0, end).join(', '), sources, question, false);
  return support && support.share === 1 ? support : undefined;
}

function numberMarks(
  written: DraftedText,
  prose: string,
  marks: Mark[],
  removals: Edit[],
): DraftedText & Pick<Answer, 'citations'> {
  const numbers = freeNumbers([prose]);
  const citations = new Map<string, Citation>();
  const edits = [...removals];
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
