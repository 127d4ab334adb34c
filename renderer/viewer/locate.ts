import type { Citation } from '../../core/app/api.ts';

export interface Span {
  start: number;
  end: number;
}

/** Where a citation stands in the page as it is now: in its place, elsewhere after a change, or nowhere. */
export function findCitation(
  pageText: string,
  { start, end, quote }: Citation,
): (Span & { moved: boolean }) | undefined {
  if (pageText.slice(start, end) === quote) return { start, end, moved: false };
  const index = pageText.indexOf(quote);
  return index < 0 ? undefined : { start: index, end: index + quote.length, moved: true };
}

/** Import changes white space, hyphens at line ends and ligatures, and parts cells, so matching ignores them. */
const fold = (text: string) => text.normalize('NFKD').replace(/[\s\p{Cf}\p{Cc}\p{Pd}|¦]/gu, '');

function occurrences(haystack: string, needle: string): number[] {
  const found: number[] = [];
  if (needle === '') return found;
  for (let at = haystack.indexOf(needle); at >= 0; at = haystack.indexOf(needle, at + 1)) found.push(at);
  return found;
}

/** The folded text, and for each of its units the character that it came from. */
function foldAll(items: string[]): { folded: string; origins: (Span & { item: number })[] } {
  let folded = '';
  const origins: (Span & { item: number })[] = [];
  items.forEach((text, item) => {
    let start = 0;
    for (const character of text) {
      const origin = { item, start, end: start + character.length };
      folded += fold(character);
      while (origins.length < folded.length) origins.push(origin);
      start = origin.end;
    }
  });
  return { folded, origins };
}

function cut(text: string, { start, end }: Span, pieces: RegExp): Span[] {
  return [...text.slice(start, end).matchAll(pieces)].map(({ index, 0: piece }) => ({
    start: start + index,
    end: start + index + piece.length,
  }));
}

/**
 * Finds a span of the imported text among a PDF page's text items. Gives the part of each item, by its index.
 * `inOneRow` tells whether two items stand side by side.
 */
export function locateInItems(
  items: string[],
  pageText: string,
  span: Span,
  inOneRow: (a: number, b: number) => boolean = (a, b) => a === b,
): Map<number, Span> {
  const drawn = foldAll(items);
  const imported = foldAll([pageText]);
  const parts = new Map<number, Span>();
  const itemAt = (at: number) => drawn.origins[at]?.item ?? -1;

  const foldedOffset = (offset: number) => imported.origins.findLastIndex(({ start }) => start < offset) + 1;

  function search(piece: Span) {
    const from = foldedOffset(piece.start);
    const needle = imported.folded.slice(from, foldedOffset(piece.end));
    // In a table that is drawn column by column, a cell is followed by the one below it.
    const borders = cut(pageText, piece, /\|/g)
      .map(({ start }) => foldedOffset(start) - from)
      .filter((border) => border > 0 && border < needle.length);
    const keepsRows = (at: number) => borders.every((border) => inOneRow(itemAt(at + border - 1), itemAt(at + border)));
    return { from, needle, found: occurrences(drawn.folded, needle).filter(keepsRows) };
  }

  function mark(at: number, { length }: string): void {
    for (const { item, start, end } of drawn.origins.slice(at, at + length)) {
      const part = parts.get(item);
      parts.set(item, { start: Math.min(start, part?.start ?? start), end: Math.max(end, part?.end ?? end) });
    }
  }

  /** Marks what stands once on the page, halving what is not found. Gives the rest, and the items marked. */
  function markUnique(piece: Span, anchors: number[]): ReturnType<typeof search>[] {
    const result = search(piece);
    const [at, again] = result.found;
    if (again !== undefined) return [result];
    if (at !== undefined) {
      mark(at, result.needle);
      anchors.push(itemAt(at));
      return [];
    }
    const cells = cut(pageText, piece, /[^\t|]+/g);
    if (cells.length > 1) return cells.flatMap((cell) => markUnique(cell, anchors));
    const words = cut(pageText, piece, /\S+/g);
    const middle = words.length > 1 && words[words.length >> 1]?.start;
    if (!middle) return [];
    return [...markUnique({ ...piece, end: middle }, anchors), ...markUnique({ ...piece, start: middle }, anchors)];
  }

  const { from, needle, found } = search(span);
  // The same words may stand on the page twice: take the same occurrence as in the imported text.
  const whole = found[occurrences(imported.folded, needle).indexOf(from)] ?? found[0];
  if (whole !== undefined) {
    mark(whole, needle);
    return parts;
  }
  // Import has put lines and cells in reading order. Only its row tells a repeated one from the others.
  for (const line of cut(pageText, span, /[^\n]+/g)) {
    const anchors: number[] = [];
    for (const { needle, found } of markUnique(line, anchors)) {
      const inRow = found.filter((at) => anchors.some((anchor) => inOneRow(anchor, itemAt(at))));
      const fillsItem = (at: number) => !parts.has(itemAt(at)) && fold(items[itemAt(at)] ?? '') === needle;
      const at = inRow.find(fillsItem) ?? inRow[0];
      if (at !== undefined) mark(at, needle);
    }
  }
  return parts;
}
