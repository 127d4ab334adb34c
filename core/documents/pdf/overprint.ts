// Glyphs that are printed over one another: a letter twice, to make it bold, or an accent over its letter.
import { type Glyph, gapAfter, riseAfter } from './pen.ts';

const SPACING_ACCENTS = '`´ˆ^˜~¯ˉ˘˙¨˚˝ˇ¸˛ˋˊ';
const COMBINING_ACCENTS =
  '\u0300\u0301\u0302\u0302\u0303\u0303\u0304\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328\u0300\u0301';
const ACCENTS = new Map(
  [...COMBINING_ACCENTS].flatMap((mark, index) => [
    [SPACING_ACCENTS.charAt(index), mark],
    [mark, mark],
  ]),
);
const DOTTED: Record<string, string> = { ı: 'i', ȷ: 'j' };
const NEGATION = '\u0338';
/** In font sizes. */
const FURTHEST_ECHO = 0.13;
/** In points. */
const CELL = 24;

function isEcho(glyph: Glyph, first: Glyph): boolean {
  const { size } = glyph.style;
  return (
    glyph.text === first.text &&
    Math.abs(size - first.style.size) < 0.1 * size &&
    Math.abs(riseAfter(first, glyph)) < FURTHEST_ECHO * size &&
    Math.abs(gapAfter(first, glyph) + first.width) < Math.min(FURTHEST_ECHO * size, 0.45 * glyph.width)
  );
}

/** The heights, in whole points, at which the pen ever goes back. Most pages have few, and need no search. */
function retracedHeights(glyphs: Glyph[]): Set<number> {
  const reached: number[] = [];
  const retraced = new Set<number>();
  for (const { x, y, width, style } of glyphs) {
    const height = Math.round(y);
    const reach = Math.min(Math.ceil(FURTHEST_ECHO * style.size), CELL);
    for (let near = height - reach; near <= height + reach; near++) {
      if (style.dx < 0.9999 || x < (reached[near] ?? -Infinity)) retraced.add(near).add(height);
    }
    reached[height] = Math.max(reached[height] ?? -Infinity, x + width / 2);
  }
  return retraced;
}

/** The copies may come a letter, a word or a page at a time. */
export function withoutEchoes(glyphs: Glyph[]): Glyph[] {
  const retraced = retracedHeights(glyphs);
  if (retraced.size === 0) return glyphs;
  const cells = new Map<number, Glyph[]>();
  const cellOf = (position: number): number => Math.floor(position / CELL);
  const keyOf = (column: number, row: number, { text }: Glyph): number =>
    ((column & 0xff) << 20) | ((row & 0xff) << 12) | (text.charCodeAt(0) & 0xfff);
  return glyphs.filter((glyph) => {
    const { x, y } = glyph;
    if (!retraced.has(Math.round(y))) return true;
    const reach = Math.min(FURTHEST_ECHO * glyph.style.size, CELL);
    for (let column = cellOf(x - reach); column <= cellOf(x + reach); column++) {
      for (let row = cellOf(y - reach); row <= cellOf(y + reach); row++) {
        if (cells.get(keyOf(column, row, glyph))?.some((first) => isEcho(glyph, first))) return false;
      }
    }
    const key = keyOf(cellOf(x), cellOf(y), glyph);
    if (!cells.get(key)?.push(glyph)) cells.set(key, [glyph]);
    return true;
  });
}

function bears(letter: Glyph | undefined, accent: Glyph): letter is Glyph {
  if (!letter || ACCENTS.has(letter.text) || !/^\p{L}/u.test(letter.text)) return false;
  const middle = gapAfter(letter, accent) + accent.width / 2;
  return middle < 0 && middle > -letter.width && Math.abs(riseAfter(letter, accent)) < 0.7 * letter.style.size;
}

/** TeX draws an accent as a glyph of its own, before its letter or after it. */
export function withAccents(glyphs: Glyph[]): Glyph[] {
  return glyphs.filter((glyph, index) => {
    const mark = glyph.text === NEGATION ? NEGATION : ACCENTS.get(glyph.text);
    if (!mark) return true;
    const [before, after] = [glyphs[index - 1], glyphs[index + 1]];
    const negated = mark === NEGATION && after && /^\p{Sm}$/u.test(after.text) ? after : undefined;
    const letter = negated ?? (glyph.width > 0 ? [after, before].find((near) => bears(near, glyph)) : undefined);
    if (!letter) return true;
    letter.text = (DOTTED[letter.text] ?? letter.text) + mark;
    if (letter === after) letter.spaced ||= glyph.spaced;
    return false;
  });
}
