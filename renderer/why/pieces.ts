import type { Kept } from '../../core/app/api.ts';

export interface Piece {
  start: number;
  text: string;
  isKept: boolean;
}

/** What a stage was given of a passage, cut where it kept and dropped. */
export function piecesOf(text: string, before: Kept | undefined, after: Kept | undefined): Piece[] {
  const whole: [number, number][] = [[0, text.length]];
  const kept = after ? (after.spans ?? whole) : [];
  const pieces: Piece[] = [];
  for (const [from, to] of before?.spans ?? whole) {
    const cuts = [...new Set([from, ...kept.flat().filter((at) => from < at && at < to), to])];
    for (const [index, start] of cuts.slice(0, -1).entries()) {
      const gap = index === 0 && pieces.length > 0 ? ' ' : '';
      const isKept = kept.some(([first, last]) => first <= start && start < last);
      pieces.push({ start, text: gap + text.slice(start, cuts[index + 1]), isKept });
    }
  }
  return pieces;
}
