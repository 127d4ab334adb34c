/** A stretch of a text in UTF-16 units, `end` excluded. */
export interface Span {
  start: number;
  end: number;
}

const ABBREVIATION =
  /(?:^|[^\p{L}\p{N}'’°])(?:\p{Lu}|(?:\p{L}\.)+\p{L}|Mrs?|Ms|Dr|Prof|St|Mt|Rev|Gen|Gov|Sen|Lt|Col|Capt|[Ff]igs?|[Ee]qs?|[Vv]ol|vs?|cf|al|approx|ca|bzw|Nr)$/u;
const ABBREVIATION_BEFORE_NUMBER =
  /\b(?:nos?|pp?|c|art|sec|ch|ref|tab|jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec)$/i;
const ITEM_NUMBER = /(?:^|\n)[ #]*\d{1,3}(?:\.\d+)*$/;
const ITEM = /^\s*(?:[-*+•◦▪‣–]|\d{1,3}[.)]|#{1,6})\s/;
const STANDS_ALONE = /^\s*(?:#{1,6} |\||```)|\S *\t/;
/** A shorter line was ended by its writer, not by the margin. */
const WRAPPED_LINE_LENGTH = 45;
/** Chinese, Japanese and Korean characters take two columns. */
const WIDE = /[\u3000-\u9fff\uac00-\ud7a3\uff01-\uff60]/g;
/** A longer row of a table holds running text, which is better quoted by the sentence. */
const LONGEST_ROW = 500;
const LOOKAROUND = 16;

const STOP =
  /[.!?…؟۔।॥።։]["'”’»)\]*_]{0,3}(?:\[\d{1,3}\]){0,9}(?=\s)|(?:[。｡！？]|．(?![\d０-９]))[。！？」』”’）]{0,3}/gu;

/** Whether a line begins a list item or a heading. */
export function startsItem(line: string): boolean {
  return ITEM.test(line);
}

/** Narrows a span to its visible text, if it has any. */
export function trimSpan(text: string, start: number, end: number): Span | undefined {
  const rest = text.slice(start, end).trimStart();
  return rest ? { start: end - rest.length, end: end - rest.length + rest.trimEnd().length } : undefined;
}

function endsSentence(text: string, stop: number, after: number): boolean {
  const next = text.slice(after, after + LOOKAROUND).trimStart();
  if (/[。｡．！？]/.test(text.charAt(stop))) return true;
  if (/^\p{Ll}/u.test(next)) return false;
  if (text[stop] !== '.') return true;
  const before = text.slice(Math.max(0, stop - LOOKAROUND), stop);
  if (/^\d/.test(next) && ABBREVIATION_BEFORE_NUMBER.test(before)) return false;
  return !ABBREVIATION.test(before) && !ITEM_NUMBER.test(before);
}

const isRow = (line: string): boolean => line.length <= LONGEST_ROW && line.includes(' | ');

function breaksBetween(line: string, next: string): boolean {
  if (isRow(line) || isRow(next)) return true;
  if (!line.trim() || !next.trim() || startsItem(next) || STANDS_ALONE.test(line) || STANDS_ALONE.test(next)) {
    return true;
  }
  return (
    line.length < WRAPPED_LINE_LENGTH &&
    line.replace(WIDE, '  ').length < WRAPPED_LINE_LENGTH &&
    !/^\s*\p{Ll}/u.test(next)
  );
}

/**
 * The sentences of a text, in order, trimmed, and covering all that is not white space.
 * Headings, list items and table rows count as sentences; a line that was merely wrapped does not.
 */
export function splitSentences(text: string): Span[] {
  const cuts = [text.length];
  const lines = text.split('\n');
  const withoutRows = lines.map((line) => (isRow(line) ? ' '.repeat(line.length) : line)).join('\n');
  for (const { index, 0: stop } of withoutRows.matchAll(STOP)) {
    if (endsSentence(text, index, index + stop.length)) cuts.push(index + stop.length);
  }
  let offset = 0;
  for (const [index, line] of lines.entries()) {
    if (index > 0 && breaksBetween(lines[index - 1] ?? '', line)) cuts.push(offset);
    offset += line.length + 1;
  }
  cuts.sort((a, b) => a - b);
  return cuts.flatMap((end, index) => trimSpan(text, cuts[index - 1] ?? 0, end) ?? []);
}
