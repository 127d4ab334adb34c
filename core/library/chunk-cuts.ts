// Where a section is cut: between paragraphs and table rows, then sentences and cells, then lines and words.

import { CELL_SEPARATOR } from '../documents/tables.ts';
import type { Table } from '../documents/types.ts';
import { type Span, splitSentences, trimSpan } from '../text/sentences.ts';
import type { Count } from './token-count.ts';

export interface HeadedTable extends Table {
  /** Its own header, or that of the table which it continues. */
  header: string;
}

export interface Piece extends Span {
  tokens: number;
  /** A chunk that starts with this piece repeats the table's header from `column` on, which takes `tokens`. */
  header?: { table: HeadedTable; column: number; tokens: number };
}

export interface Ruler {
  limit: number;
  count: Count;
}

export interface Rulers {
  prose: Ruler;
  rows: Ruler;
  /** The most that a repeated header may take. */
  headerTokens: number;
}

export interface Stretch extends Span {
  /** Where the opening headings end. */
  bodyStart: number;
  tables: HeadedTable[];
}

/** Size of the parts of a sentence that is too long for a chunk. */
const FRAGMENT_TOKENS = 40;
export const SMALLEST_LIMIT = 10;
/** White space has no tokens, but a chunk must not grow without bound. */
export const MOST_CHARACTERS_PER_TOKEN = 16;

function measure(text: string, { start, end }: Span, { count }: Ruler): Piece {
  return { start, end, tokens: Math.max(count(text.slice(start, end)), (end - start) / MOST_CHARACTERS_PER_TOKEN) };
}

/** Joins neighbours while they fit `limit`, and closes a group where it comes nearest to `target`. */
function pack(pieces: Iterable<Piece>, limit: number, target = limit): Piece[] {
  const groups: Piece[] = [];
  for (const piece of pieces) {
    const last = groups.at(-1);
    // What follows a table does not stand under its header.
    const leavesTable = last?.header && last.header.table !== piece.header?.table;
    if (last && !leavesTable && last.tokens + piece.tokens <= limit && last.tokens + piece.tokens / 2 <= target) {
      last.end = piece.end;
      last.tokens += piece.tokens;
    } else groups.push({ ...piece, tokens: piece.tokens + (piece.header?.tokens ?? 0) });
  }
  return groups;
}

function matches(text: string, { start, end }: Span, pattern: RegExp, ruler: Ruler): Iterable<Piece> {
  return text
    .slice(start, end)
    .matchAll(pattern)
    .map(({ index, 0: match }) => measure(text, { start: start + index, end: start + index + match.length }, ruler));
}

/** Words, or clauses in scripts without spaces, in runs short enough for any chunk. */
function fragmentsOf(text: string, line: Span, ruler: Ruler): Piece[] {
  const size = Math.min(FRAGMENT_TOKENS, Math.ceil(ruler.limit / 5));
  return pack(matches(text, line, new RegExp(`[^\\s，、；]{1,${size}}[，、；]?|\\S`, 'gu'), ruler), size);
}

function sentencesOf(text: string, paragraph: Span, ruler: Ruler): Piece[] {
  return splitSentences(text.slice(paragraph.start, paragraph.end)).flatMap(({ start, end }) => {
    const sentence = measure(text, { start: paragraph.start + start, end: paragraph.start + end }, ruler);
    if (sentence.tokens <= ruler.limit) return sentence;
    const lines = [...matches(text, sentence, /\S(?:[^\n]*\S)?/g, ruler)];
    return lines.flatMap((line) => (line.tokens <= ruler.limit ? line : fragmentsOf(text, line, ruler)));
  });
}

/** Keeps paragraphs whole where they fit, and cuts longer ones between sentences into even parts. */
function proseOf(text: string, { start, end }: Span, bodyStart: number, ruler: Ruler): Piece[] {
  const breaks = Array.from(text.slice(start, end).matchAll(/\n\s*\n/g), ({ index }) => start + index);
  const paragraphs = [...breaks, end]
    .flatMap((cut, index) => trimSpan(text, breaks[index - 1] ?? start, cut) ?? [])
    .map((span) => measure(text, span, ruler));
  const firstBody = paragraphs.findIndex((paragraph) => paragraph.end > bodyStart);
  // A heading stays with the text that follows it.
  const opening = pack(paragraphs.splice(0, firstBody + 1), Number.POSITIVE_INFINITY);
  return [...opening, ...paragraphs].flatMap((paragraph) => {
    if (paragraph.tokens <= ruler.limit) return paragraph;
    const sentences = sentencesOf(text, paragraph, ruler);
    const tokens = sentences.reduce((sum, sentence) => sum + sentence.tokens, 0);
    return pack(sentences, ruler.limit, tokens / Math.ceil(tokens / (ruler.limit * 0.9)));
  });
}

/** The visible parts of a span that end in `separator`, each with its place among all. */
function* partsOf(text: string, span: Span, separator: string): Generator<[Span, number]> {
  const whole = text.slice(span.start, span.end);
  for (let start = 0, place = 0; start < whole.length; place++) {
    const found = whole.indexOf(separator, start);
    const end = found < 0 ? whole.length : found + separator.length;
    const part = trimSpan(text, span.start + start, span.start + end);
    if (part) yield [part, place];
    start = end;
  }
}

/** A short table stays whole. A longer one is cut between rows, and a row that is too long between cells. */
function* rowsOf(text: string, span: Span, table: HeadedTable, { rows, headerTokens }: Rulers): Generator<Piece> {
  const tokens = Math.min(headerTokens, rows.count(table.header));
  const ruler = { ...rows, limit: Math.max(SMALLEST_LIMIT, rows.limit - tokens) };
  const under = (piece: Piece, column = 0): Piece =>
    tokens > 0 && piece.start >= table.headerEnd ? { ...piece, header: { table, column, tokens } } : piece;

  const isShort = span.end - span.start <= rows.limit * MOST_CHARACTERS_PER_TOKEN;
  const whole = isShort && measure(text, span, rows);
  if (whole && whole.tokens <= ruler.limit) return yield under(whole);
  for (const [line] of partsOf(text, span, '\n')) {
    const row = measure(text, line, ruler);
    if (row.tokens <= ruler.limit) {
      yield under(row);
      continue;
    }
    // An empty first cell was trimmed away with the space before its separator.
    const start =
      line.start > span.start && text.startsWith(CELL_SEPARATOR, line.start - 1) ? line.start - 1 : line.start;
    for (const [part, column] of partsOf(text, { start, end: line.end }, CELL_SEPARATOR)) {
      const cell = measure(text, part, ruler);
      for (const piece of cell.tokens <= ruler.limit ? [cell] : sentencesOf(text, cell, ruler))
        yield under(piece, column);
    }
  }
}

function* piecesOf(text: string, { start, end, bodyStart, tables }: Stretch, rulers: Rulers): Generator<Piece> {
  let position = start;
  for (const table of tables) {
    const span = trimSpan(text, Math.max(position, table.start), Math.min(end, table.end));
    if (!span) continue;
    yield* proseOf(text, { start: position, end: span.start }, bodyStart, rulers.prose);
    yield* rowsOf(text, span, table, rulers);
    position = span.end;
  }
  yield* proseOf(text, { start: position, end }, bodyStart, rulers.prose);
}

export function cut(text: string, stretch: Stretch, rulers: Rulers): Piece[] {
  return pack(piecesOf(text, stretch, rulers), rulers.prose.limit);
}

/** As many of the first words as fit. */
export function clip(text: string, ruler: Ruler): string {
  const head = text.slice(0, ruler.limit * MOST_CHARACTERS_PER_TOKEN).toWellFormed();
  if (ruler.count(head) <= ruler.limit) return head;
  const word = new RegExp(`\\S{1,${Math.min(20, Math.ceil(ruler.limit / 2))}}`, 'gu');
  return head.slice(0, pack(matches(head, { start: 0, end: head.length }, word, ruler), ruler.limit)[0]?.end);
}
