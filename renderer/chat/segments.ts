import type { Answer, Citation } from '../../core/api.ts';

/** A stretch of an answer. `start` is its offset in the answer's text. */
export type Segment = { start: number; text: string } & ({ drafted: boolean } | { citation: Citation });

/**
 * Cuts `text`, which stands at `offset` in its answer, at citation marks and drafted ranges.
 * A number that names no source stays text.
 */
export function toSegments(
  { text, citations, draftedRanges }: Pick<Answer, 'text' | 'citations' | 'draftedRanges'>,
  offset = 0,
) {
  const segments: Segment[] = [];
  let position = offset;

  function addText(end: number, drafted: boolean): void {
    if (end <= position) return;
    segments.push({ start: position, text: text.slice(position - offset, end - offset), drafted });
    position = end;
  }

  function addProse(end: number): void {
    for (const [from, to] of draftedRanges) {
      if (from >= end) break;
      addText(from, false);
      addText(Math.min(to, end), true);
    }
    addText(end, false);
  }

  for (const mark of text.matchAll(/\[(\d+)\]/g)) {
    const citation = citations.find(({ number }) => number === Number(mark[1]));
    if (!citation) continue;
    addProse(offset + mark.index);
    segments.push({ start: position, text: mark[0], citation });
    position += mark[0].length;
  }
  addProse(offset + text.length);
  return segments;
}
