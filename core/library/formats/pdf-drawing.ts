// What a page draws besides the text that pdf.js extracts.
import { AnnotationMode, OPS, type PDFPageProxy, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import type { Box } from './pdf-lines.ts';

export interface Drawing {
  /** In points on the page as it is shown. `density` is in pixels a point. */
  pictures: { box: Box; density: number }[];
  /** The text of each glyph. */
  glyphs: string[];
  hasShapes: boolean;
  /** As scanners lay it over a page that they have recognised. */
  hasInvisibleText: boolean;
}

const INVISIBLE = 3;
const PICTURES = new Set([OPS.paintImageXObject, OPS.paintInlineImageXObject, OPS.paintImageMaskXObject]);
const TILES = new Set([OPS.paintImageXObjectRepeat, OPS.paintInlineImageXObjectGroup, OPS.paintImageMaskXObjectGroup]);

/** A picture fills the unit square. */
function place(matrix: number[], pixelsAcross: number, width: number, height: number): Drawing['pictures'][number] {
  const [a = 0, b = 0, c = 0, d = 0, x = 0, y = 0] = matrix;
  const xs = [x, x + a, x + c, x + a + c].map((value) => Math.min(Math.max(value, 0), width));
  const ys = [y, y + b, y + d, y + b + d].map((value) => Math.min(Math.max(value, 0), height));
  return {
    box: [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)],
    density: pixelsAcross / Math.hypot(a, b) || 0,
  };
}

export async function readDrawing(page: PDFPageProxy): Promise<Drawing> {
  const { fnArray, argsArray } = await page.getOperatorList({ annotationMode: AnnotationMode.DISABLE });
  const { transform, width, height } = page.getViewport({ scale: 1 });
  const drawing: Drawing = { pictures: [], glyphs: [], hasShapes: false, hasInvisibleText: false };
  const saved: number[][] = [];
  let matrix = transform;
  for (const [index, operator] of fnArray.entries()) {
    const args = argsArray[index];
    if (operator === OPS.save || operator === OPS.paintFormXObjectBegin) {
      saved.push(matrix);
      if (args?.[0]) matrix = Util.transform(matrix, args[0]);
    } else if (operator === OPS.restore || operator === OPS.paintFormXObjectEnd) matrix = saved.pop() ?? matrix;
    else if (operator === OPS.transform) matrix = Util.transform(matrix, args);
    else if (PICTURES.has(operator)) drawing.pictures.push(place(matrix, args[0].width ?? args[1], width, height));
    else if (operator === OPS.constructPath || TILES.has(operator)) drawing.hasShapes = true;
    else if (operator === OPS.setTextRenderingMode) drawing.hasInvisibleText ||= args[0] === INVISIBLE;
    else if (operator === OPS.showText) {
      for (const glyph of args[0]) if (glyph?.unicode) drawing.glyphs.push(glyph.unicode);
    }
  }
  return drawing;
}
