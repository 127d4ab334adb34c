// Judges and combines what Tesseract has read.
import type Tesseract from 'tesseract.js';

/** Of Tesseract's confidence, from 0 to 100. */
const SURE = 70;
const NOISE = 45;

export const lettersIn = (words: Tesseract.Word[]): number =>
  words.reduce((sum, { text }) => sum + (text.match(/[\p{L}\p{N}]/gu)?.length ?? 0), 0);

export const sureLettersIn = (words: Tesseract.Word[]): number =>
  lettersIn(words.filter(({ confidence }) => confidence >= SURE));

/** Tesseract reads some sideways lines by itself, but not in their order. */
const isLevel = ({ bbox, text }: Tesseract.Line): boolean =>
  bbox.x1 - bbox.x0 > bbox.y1 - bbox.y0 || text.trim().length < 3;

export const isText = (line: Tesseract.Line): boolean =>
  isLevel(line) && line.confidence >= NOISE && lettersIn(line.words) > 0;

const touch = (a: Tesseract.Bbox, b: Tesseract.Bbox): boolean =>
  a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1;

/** Takes each line of a second reading that is surer than what the first has in its place. */
export function mergeLines(first: Tesseract.Line[], second: Tesseract.Line[]): Tesseract.Line[] {
  let lines = first;
  for (const line of second) {
    const rivals = first.flatMap(({ words }) => words).filter(({ bbox }) => touch(bbox, line.bbox));
    if (sureLettersIn(line.words) <= sureLettersIn(rivals)) continue;
    const middle = (line.bbox.y0 + line.bbox.y1) / 2;
    lines = lines
      .map((kept) => ({ ...kept, words: kept.words.filter((word) => !rivals.includes(word)) }))
      .toSpliced(lines.findLastIndex(({ bbox }) => bbox.y0 < middle) + 1, 0, line);
  }
  return lines.filter(({ words }) => words.length > 0);
}
