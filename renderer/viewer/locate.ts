import type { Citation } from '../../core/api.ts';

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

/** Import changes white space, hyphens at line ends and ligatures, so matching ignores them. */
const fold = (text: string) => text.normalize('NFKD').replace(/[\s\p{Cf}\p{Cc}\p{Pd}]/gu, '');

function occurrences(haystack: string, needle: string): number[] {
  const found: number[] = [];
  if (needle === '') return found;
  for (let at = haystack.indexOf(needle); at >= 0; at = haystack.indexOf(needle, at + 1)) found.push(at);
  return found;
}

/** Finds a span of the imported text among a PDF page's text items. Gives the part of each item, by its index. */
export function locateInItems(items: string[], pageText: string, span: Span): Map<number, Span> {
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

  const parts = new Map<number, Span>();
  const foldedPage = [...pageText].map(fold).join('');
  const foldedLength = (end: number) => [...pageText.slice(0, end)].map(fold).join('').length;

  function mark(start: number, end: number, onlyIfUnique: boolean): boolean {
    const [from, to] = [foldedLength(start), foldedLength(end)];
    const needle = foldedPage.slice(from, to);
    // The same words may stand on the page twice: take the same occurrence as in the imported text.
    const found = occurrences(folded, needle);
    const at = found[occurrences(foldedPage, needle).indexOf(from)] ?? found[0];
    if (at === undefined || (onlyIfUnique && found.length > 1)) return false;
    for (const { item, start, end } of origins.slice(at, at + needle.length)) {
      const part = parts.get(item);
      parts.set(item, { start: Math.min(start, part?.start ?? start), end: Math.max(end, part?.end ?? end) });
    }
    return true;
  }

  if (mark(span.start, span.end, false)) return parts;
  // Import may have put lines and cells in reading order. Then nothing tells repeated ones apart.
  for (const line of pageText.slice(span.start, span.end).matchAll(/[^\n\t]+/g)) {
    mark(span.start + line.index, span.start + line.index + line[0].length, true);
  }
  return parts;
}
