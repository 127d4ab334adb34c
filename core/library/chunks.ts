import type { Heading, ParsedPage } from './formats/types.ts';
import { type Span, splitSentences, trimSpan } from './sentences.ts';
import { estimateTokens } from './token-estimate.ts';

export interface Chunk extends Span {
  page: number;
  /** The headings that the chunk stands under and does not contain; with no headings at all, the document's title. */
  heading: string;
  text: string;
}

interface Piece extends Span {
  tokens: number;
}

/** With its heading and two markers, a chunk fits the embedder's 256 tokens. */
export const CHUNK_TOKENS = 220;
const HEADING_TOKENS = 34;
/** Size of the parts of a sentence that is too long for a chunk. */
const FRAGMENT_TOKENS = 40;

const total = (pieces: Piece[]): number => pieces.reduce((sum, piece) => sum + piece.tokens, 0);

function measure(text: string, { start, end }: Span): Piece {
  // White space has no tokens, but a chunk must not grow without bound.
  return { start, end, tokens: Math.max(estimateTokens(text.slice(start, end)), (end - start) / 16) };
}

/** Joins neighbours while they fit `limit`, and closes a group where it comes nearest to `target`. */
function pack(pieces: Piece[], limit: number, target = limit): Piece[] {
  const groups: Piece[] = [];
  for (const piece of pieces) {
    const last = groups.at(-1);
    if (last && last.tokens + piece.tokens <= limit && last.tokens + piece.tokens / 2 <= target) {
      last.end = piece.end;
      last.tokens += piece.tokens;
    } else groups.push({ ...piece });
  }
  return groups;
}

function matches(text: string, { start, end }: Span, pattern: RegExp): Piece[] {
  return Array.from(text.slice(start, end).matchAll(pattern), ({ index, 0: match }) =>
    measure(text, { start: start + index, end: start + index + match.length }),
  );
}

function sentencesOf(text: string, paragraph: Span): Piece[] {
  return splitSentences(text.slice(paragraph.start, paragraph.end)).flatMap(({ start, end }) => {
    const sentence = measure(text, { start: paragraph.start + start, end: paragraph.start + end });
    if (sentence.tokens <= CHUNK_TOKENS) return sentence;
    const lines = matches(text, sentence, /\S(?:[^\n]*\S)?/g);
    return lines.flatMap((line) =>
      line.tokens <= CHUNK_TOKENS ? line : pack(matches(text, line, /\S{1,40}/gu), FRAGMENT_TOKENS),
    );
  });
}

function paragraphsOf(text: string, { start, end }: Span): Piece[] {
  const breaks = Array.from(text.slice(start, end).matchAll(/\n\s*\n/g), ({ index }) => start + index);
  return [...breaks, end]
    .flatMap((cut, index) => trimSpan(text, breaks[index - 1] ?? start, cut) ?? [])
    .map((span) => measure(text, span));
}

/** Keeps paragraphs whole where they fit, and cuts longer ones between sentences into even parts. */
function cutSection(text: string, section: Span, bodyStart: number): Piece[] {
  const paragraphs = paragraphsOf(text, section);
  const firstBody = paragraphs.findIndex((paragraph) => paragraph.end > bodyStart);
  // A heading stays with the text that follows it.
  const opening = pack(paragraphs.splice(0, firstBody + 1), Number.POSITIVE_INFINITY);
  const parts = [...opening, ...paragraphs].flatMap((paragraph) => {
    if (paragraph.tokens <= CHUNK_TOKENS) return paragraph;
    const sentences = sentencesOf(text, paragraph);
    const tokens = total(sentences);
    return pack(sentences, CHUNK_TOKENS, tokens / Math.ceil(tokens / (CHUNK_TOKENS * 0.9)));
  });
  return pack(parts, CHUNK_TOKENS);
}

interface Section extends Span {
  headings: Heading[];
}

/** A section starts at a heading; headings with no text between them open the same one. */
function sectionsOf({ text, headings }: ParsedPage): Section[] {
  let section: Section = { start: 0, end: text.length, headings: [] };
  const sections = [section];
  for (const heading of headings) {
    if (text.slice(section.headings.at(-1)?.end ?? section.start, heading.start).trim()) {
      section.end = heading.start;
      section = { start: heading.start, end: text.length, headings: [] };
      sections.push(section);
    }
    section.headings.push(heading);
  }
  return sections;
}

/** The nearest headings that fit, outermost first. */
function describe(titles: string[]): string {
  const trail = titles.join(' › ');
  if (estimateTokens(trail) <= HEADING_TOKENS) return trail;
  if (titles.length > 1) return describe(titles.slice(1));
  const words = matches(trail, { start: 0, end: trail.length }, /\S{1,20}/gu);
  return trail.slice(0, pack(words, HEADING_TOKENS)[0]?.end);
}

/** Cuts a document into passages that never cross a page: `page.text.slice(start, end)` is a chunk's text. */
export function chunkPages(pages: ParsedPage[], title: string): Chunk[] {
  const chunks: Chunk[] = [];
  let trail: Heading[] = [];
  for (const page of pages) {
    for (const section of sectionsOf(page)) {
      for (const heading of section.headings) trail = [...trail.filter(({ level }) => level < heading.level), heading];
      for (const { start, end } of cutSection(page.text, section, section.headings.at(-1)?.end ?? 0)) {
        const above = trail.filter((heading) => !section.headings.includes(heading) || heading.start < start);
        const heading = describe(trail.length > 0 ? above.map((entry) => entry.title) : [title]);
        chunks.push({ page: page.page, start, end, heading, text: page.text.slice(start, end) });
      }
    }
  }
  return chunks;
}

/** A chunk as the search models read it. */
export function withHeading({ heading, text }: { heading?: string; text: string }): string {
  return heading ? `${heading}\n${text}` : text;
}
