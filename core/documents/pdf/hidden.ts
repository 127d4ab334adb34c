// Leaves out the text that nobody sees on a page.
import { holds } from './boxes.ts';
import type { Drawing, Graphic } from './drawing.ts';
import { type Box, runsOf } from './lines.ts';
import { type Glyph, gapAfter, middleOf, riseAfter } from './pen.ts';

const PAPER = '#ffffff';
/** In points. */
const SMALLEST_TEXT = 1;
const STRIP = 16;

type Painted = Graphic & { order: number };

/** Sorted into strips across the page, so that a glyph meets few of them. */
function toStrips(graphics: Graphic[]): Painted[][] {
  const strips: Painted[][] = [];
  for (const [order, graphic] of graphics.entries()) {
    if (graphic.isOutline) continue;
    const painted = { ...graphic, order };
    const last = Math.min(graphic.box[3] / STRIP, 1000);
    for (let strip = Math.floor(graphic.box[1] / STRIP); strip <= last; strip++) {
      if (!strips[strip]?.push(painted)) strips[strip] = [painted];
    }
  }
  return strips;
}

function isHidden(glyph: Glyph, strips: Painted[][], washes: Box[]): boolean {
  const { colour, invisible, order, size, font, clip } = glyph.style;
  const [x, y] = middleOf(glyph);
  let ground: string | undefined = PAPER;
  let isCovered = false;
  for (const graphic of strips[Math.floor(y / STRIP)] ?? []) {
    if (!holds(graphic.box, x, y)) continue;
    // A scanner hides the words that it has recognised, over its picture or under it.
    if (graphic.hasPixels && (invisible || graphic.order >= order)) return false;
    if (graphic.order < order) ground = graphic.colour;
    else if (graphic.colour) {
      isCovered ||= holds(graphic.box, x - size / 5, y - size / 4) && holds(graphic.box, x + size / 5, y + size / 4);
    }
  }
  if (isCovered || !holds(clip, x, y)) return true;
  // Letters that are drawn as outlines may have their text laid over them.
  if (invisible) return ground !== undefined;
  if (font.isType3Font) return false;
  if (size < SMALLEST_TEXT) return true;
  return colour !== undefined && colour === ground && !washes.some((box) => holds(box, x, y));
}

function isSameWord(next: Glyph, _: Glyph[], last: Glyph): boolean {
  const { size, colour, invisible } = last.style;
  const isAlike = colour === next.style.colour && invisible === next.style.invisible && size === next.style.size;
  const isClose = Math.abs(gapAfter(last, next)) < 0.15 * size && Math.abs(riseAfter(last, next)) < 0.15 * size;
  return isAlike && isClose && !next.spaced;
}

/** A word of which any part shows is kept whole, because a part of a number is another number. */
export function shownGlyphs({ glyphs, graphics, washes }: Drawing): Glyph[] {
  const strips = toStrips(graphics);
  const shown: Glyph[] = [];
  for (const word of runsOf(glyphs, isSameWord)) {
    if (!word.every((glyph) => isHidden(glyph, strips, washes))) for (const glyph of word) shown.push(glyph);
  }
  // With nothing else to read, invisible text is the best account of what the page shows.
  return shown.length > 0 ? shown : glyphs.filter(({ style }) => style.invisible);
}
