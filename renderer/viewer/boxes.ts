// Highlights text that the page holds only as pixels, or in a form field.
import type { Page, PageWord } from '../../core/app/api.ts';
import type { Span } from './locate.ts';

type Box = PageWord['box'];

const swapAxes = ([x0, y0, x1, y1]: Box): Box => [y0, x0, y1, x1];

/** Whether two words stand side by side in one line. */
function adjoin([aLeft, aTop, aRight, aBottom]: Box, [bLeft, bTop, bRight, bBottom]: Box): boolean {
  const heights = [aBottom - aTop, bBottom - bTop];
  const shared = Math.min(aBottom, bBottom) - Math.max(aTop, bTop);
  const gap = Math.max(aLeft, bLeft) - Math.min(aRight, bRight);
  return shared > Math.min(...heights) / 2 && gap < 3 * Math.max(...heights);
}

const adjoinSideways = (a: Box, b: Box): boolean => adjoin(swapAxes(a), swapAxes(b));

/** The lines of a sideways scan run up or down. */
function findNeighbourRule(words: PageWord[]): typeof adjoin {
  const fits = (rule: typeof adjoin) =>
    words.filter(({ box }, at) => at > 0 && rule((words[at - 1] as PageWord).box, box)).length;
  return fits(adjoinSideways) > fits(adjoin) ? adjoinSideways : adjoin;
}

/** The words of a passage, joined into one box a line. */
export function marksOf({ words = [] }: Page, passage?: Span): PageWord[] {
  const cited = words.filter(({ start, end }) => passage && start < passage.end && end > passage.start);
  const inOneLine = findNeighbourRule(words);
  const marks: PageWord[] = [];
  for (const [index, word] of cited.entries()) {
    const mark = marks.at(-1);
    const before = cited[index - 1];
    if (mark && before && inOneLine(before.box, word.box)) {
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
