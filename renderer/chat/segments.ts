import type { Answer, Citation } from '../../core/app/api.ts';

/** A stretch of an answer. `start` is its offset in the answer's text. */
export type Segment = { start: number; text: string } & (
  | { drafted: boolean; unsupported?: true }
  | { citation: Citation }
);

/**
 * Cuts `text`, which stands at `offset` in its answer, at citation marks, and at drafted and unsupported ranges.
 * A number that names no source stays text.
 */
export function toSegments(
  {
    text,
    citations,
    draftedRanges,
    unsupportedRanges = [],
  }: Pick<Answer, 'text' | 'citations' | 'draftedRanges' | 'unsupportedRanges'>,
  offset = 0,
) {
  const segments: Segment[] = [];
  let position = offset;

  function addText(end: number, drafted: boolean): void {
    while (position < end) {
      const [from, to] = unsupportedRanges.find(([, last]) => position < last) ?? [end, end];
      const stop = Math.min(end, position < from ? from : to);
      const words = text.slice(position - offset, stop - offset);
      segments.push({ start: position, text: words, drafted, ...(position >= from && { unsupported: true }) });
      position = stop;
    }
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
