// What a page draws besides the text that pdf.js extracts.
import { AnnotationMode, OPS, type PDFPageProxy, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { common } from './boxes.ts';
import type { Box } from './lines.ts';

/** A picture or a shape, as far as it shows. */
export interface Graphic {
  box: Box;
  hasPixels: boolean;
}

export interface Drawing {
  /** In points on the page as it is shown. `density` is in pixels a point. */
  pictures: { box: Box; density: number }[];
  graphics: Graphic[];
  /** The text of each glyph. */
  glyphs: string[];
  hasShapes: boolean;
  /** As scanners lay it over a page that they have recognised. */
  hasInvisibleText: boolean;
}

const INVISIBLE = 3;
const PICTURES = new Set([OPS.paintImageXObject, OPS.paintInlineImageXObject, OPS.paintImageMaskXObject]);
const CLIPS = new Set([OPS.clip, OPS.eoClip]);
const TILES = new Set([OPS.paintImageXObjectRepeat, OPS.paintInlineImageXObjectGroup, OPS.paintImageMaskXObjectGroup]);

/** A picture fills it. */
const UNIT_SQUARE: Box = [0, 0, 1, 1];

function transformed(bounds: ArrayLike<number>, [a = 0, b = 0, c = 0, d = 0, x = 0, y = 0]: number[]): Box {
  const [x0 = 0, y0 = 0, x1 = 0, y1 = 0] = Array.from(bounds);
  const xs = [a * x0 + c * y0, a * x1 + c * y0, a * x0 + c * y1, a * x1 + c * y1];
  const ys = [b * x0 + d * y0, b * x1 + d * y0, b * x0 + d * y1, b * x1 + d * y1];
  return [x + Math.min(...xs), y + Math.min(...ys), x + Math.max(...xs), y + Math.max(...ys)];
}

export async function readDrawing(page: PDFPageProxy): Promise<Drawing> {
  const { fnArray, argsArray } = await page.getOperatorList({ annotationMode: AnnotationMode.DISABLE });
  const { transform, width, height } = page.getViewport({ scale: 1 });
  const whole: Box = [0, 0, width, height];
  const drawing: Drawing = { pictures: [], graphics: [], glyphs: [], hasShapes: false, hasInvisibleText: false };
  const saved: { matrix: number[]; clip: Box }[] = [];
  let [matrix, clip] = [transform, whole];
  const show = (bounds: Box, hasPixels: boolean): void => {
    const box = common(bounds, clip);
    if (box[0] <= box[2] && box[1] <= box[3]) drawing.graphics.push({ box, hasPixels });
  };
  for (const [index, operator] of fnArray.entries()) {
    const args = argsArray[index];
    if (operator === OPS.save || operator === OPS.paintFormXObjectBegin) {
      saved.push({ matrix, clip });
      if (args?.[0]) matrix = Util.transform(matrix, args[0]);
      if (args?.[1]) clip = common(clip, transformed(args[1], matrix));
    } else if (operator === OPS.restore || operator === OPS.paintFormXObjectEnd) {
      ({ matrix, clip } = saved.pop() ?? { matrix, clip });
    } else if (operator === OPS.transform) matrix = Util.transform(matrix, args);
    else if (PICTURES.has(operator)) {
      const box = common(transformed(UNIT_SQUARE, matrix), whole);
      const density = (args[0].width ?? args[1]) / Math.hypot(...matrix.slice(0, 2)) || 0;
      drawing.pictures.push({ box, density });
      show(box, true);
    } else if (operator === OPS.constructPath) {
      drawing.hasShapes = true;
      const [painting, , bounds] = args;
      if (!bounds) continue;
      if (painting !== OPS.endPath) show(transformed(bounds, matrix), false);
      if (CLIPS.has(fnArray[index - 1] as number)) clip = common(clip, transformed(bounds, matrix));
    } else if (TILES.has(operator)) drawing.hasShapes = true;
    else if (operator === OPS.setTextRenderingMode) drawing.hasInvisibleText ||= args[0] === INVISIBLE;
    else if (operator === OPS.showText) {
      for (const glyph of args[0]) if (glyph?.unicode) drawing.glyphs.push(glyph.unicode);
    }
  }
  return drawing;
}
