// Puts recognised words on their page, as fragments for the same layout that typed text gets.
import type Tesseract from 'tesseract.js';
import { type Box, type Fragment, median } from '../pdf/lines.ts';
import type { Reading } from './ocr.ts';

/** The measured height of a line varies with its letters, so one near the usual height is taken to be that. */
const SAME_SIZE = 0.25;
/** In font sizes: typed text has this much room around its ink. */
const BEARING = 0.08;
/** Marks a turn that no typed text has, because the coordinates are not comparable. */
const TURNED_PICTURE = 4;
/** What Tesseract makes of a table's rules. */
const RULE = /^[|_]+$/;

/** From pixels of the upright picture to fractions of the picture as it was given. */
function turnBack({ x0, y0, x1, y1 }: Tesseract.Bbox, { turns, width, height }: Reading): Box {
  let box: Box = [x0 / width, y0 / height, x1 / width, y1 / height];
  for (let turn = 0; turn < turns; turn++) box = [box[1], 1 - box[2], box[3], 1 - box[0]];
  return box;
}

/** `area` is where the picture stands on the page, in the page's units. */
export function placeWords(reading: Reading, area: Box, page: { width: number; height: number }): Fragment[] {
  const { lines, turns } = reading;
  const [left, top, right, bottom] = area;
  const scale = (right - left) / (turns % 2 === 0 ? reading.width : reading.height);
  const round = (fraction: number) => Math.round(fraction * 1e4) / 1e4;
  const across = (share: number) => round((left + share * (right - left)) / page.width);
  const down = (share: number) => round((top + share * (bottom - top)) / page.height);
  const heightOf = ({ rowAttributes, bbox }: Tesseract.Line) => rowAttributes.rowHeight || bbox.y1 - bbox.y0;
  const usual = median(lines.flatMap((line) => line.words.map(() => heightOf(line))));
  // Paper never lies quite straight.
  const slope = median(lines.map(({ baseline: { x0, y0, x1, y1 } }) => (y1 - y0) / (x1 - x0 || 1)));

  // The bars of a chart pass for a few huge letters.
  const isShape = (line: Tesseract.Line) =>
    heightOf(line) > 3 * usual && line.words.every(({ text }) => text.length < 3);

  return lines.flatMap((line) => {
    if (isShape(line)) return [];
    const size = scale * (Math.abs(heightOf(line) / usual - 1) < SAME_SIZE ? usual : heightOf(line));
    const middle = { x: (line.baseline.x0 + line.baseline.x1) / 2, y: (line.baseline.y0 + line.baseline.y1) / 2 };
    return line.words
      .filter(({ text }) => text.trim() && !RULE.test(text))
      .map(({ text, bbox }): Fragment => {
        const [x0, y0, x1, y1] = turnBack(bbox, reading);
        return {
          text,
          left: left + scale * (bbox.x0 + slope * middle.y) - BEARING * size,
          right: left + scale * (bbox.x1 + slope * middle.y) + BEARING * size,
          baseline: top + scale * (middle.y - slope * middle.x),
          size,
          turn: turns === 0 ? 0 : TURNED_PICTURE,
          spaced: true,
          box: [across(x0), down(y0), across(x1), down(y1)],
        };
      });
  });
}
