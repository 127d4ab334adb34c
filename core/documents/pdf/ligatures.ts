// pdf.js turns right-to-left text round letter by letter, which also reverses the letters within one glyph, such as
// lam-alef. Only the glyphs as drawn tell that pair from a true alef and lam.
import type { TextItem } from 'pdfjs-dist/types/src/display/api.js';

const LETTERS = /[\u05d0-\u05ea\u0621-\u065f\u0670-\u06d3\ufb1d-\ufdff\ufe70-\ufefc]/g;
/** A stretch without left-to-right words. */
const RUN = /[^\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}]+/gu;

const lettersOf = (text: string): string[] => text.match(LETTERS) ?? [];

/** `glyphs` holds the text of each glyph on the page, in the order of drawing. */
export function mendLigatures(items: TextItem[], glyphs: string[]): TextItem[] {
  const groups = glyphs.map(lettersOf);
  const drawn = groups.flat().join('');
  const mended = groups.flatMap((letters) => letters.toReversed());
  let reached = 0;
  return items.map((item) => {
    const from = reached;
    const str = item.str.replace(RUN, (run) => {
      const visual = lettersOf(run).reverse().join('');
      const start = drawn.indexOf(visual, from);
      if (start < 0) return run;
      let end = start + visual.length;
      reached = Math.max(reached, end);
      return run.replace(LETTERS, (letter) => mended[--end] ?? letter);
    });
    return { ...item, str };
  });
}
