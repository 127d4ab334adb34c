// Highlights text that the page holds only as pixels, or in a form field.
import type { Page, PageWord } from '../../core/api.ts';
import type { Span } from './locate.ts';

type Box = PageWord['box'];

/** Whether two words follow each other in one line, which on a sideways scan runs up or down. */
function adjoin(a: Box, b: Box): boolean {
  const inLine = (along: 0 | 1, across: 0 | 1): boolean => {
    const shared = (axis: 0 | 1) => Math.min(a[axis + 2] ?? 0, b[axis + 2] ?? 0) - Math.max(a[axis], b[axis]);
    const [thinner = 0, thicker = 0] = [a, b].map((box) => (box[across + 2] ?? 0) - box[across]).sort((x, y) => x - y);
    const isLong = (a[along + 2] ?? 0) - a[along] + (b[along + 2] ?? 0) - b[along] > 1.5 * thicker;
    return isLong && shared(across) > thinner / 2 && -shared(along) < 2 * thicker;
  };
  return inLine(0, 1) || inLine(1, 0);
}

/** The words of a passage, joined into one box a line. */
export function marksOf({ words = [] }: Page, passage?: Span): PageWord[] {
  const cited = words.filter(({ start, end }) => passage && start < passage.end && end > passage.start);
  const marks: PageWord[] = [];
  for (const [index, word] of cited.entries()) {
    const mark = marks.at(-1);
    const before = cited[index - 1];
    if (mark && before && adjoin(before.box, word.box)) {
      const [a, b] = [mark.box, word.box];
      mark.box = [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
      mark.end = word.end;
    } else marks.push({ ...word });
  }
  return marks;
}

/** The page's text with its boxed words blanked, so that they are not looked for among the typed ones. */
export function typedText({ text, words = [] }: Page): string {
  const units = text.split('');
  for (const { start, end } of words) units.fill('\t', start, end);
  return units.join('');
}
