// Decides what part of a page exists only as pixels, and draws it for OCR.
import type { Canvas } from '@napi-rs/canvas';
import { AnnotationMode, type PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { blankCanvas, fitScale, type Picture, toPicture } from '../ocr/picture.ts';
import { areaOf, around, common, totalArea } from './boxes.ts';
import type { Drawing } from './drawing.ts';
import { boundsOf } from './fragments.ts';
import type { Box, Fragment } from './lines.ts';

export interface Scan {
  box: Box;
  /** Pixels a point. */
  scale: number;
}

/** Shares of a page. Smaller pictures are logos and ornaments. */
export const LARGE_PICTURE = 0.05;
const SMALLEST_PART = 0.004;
/** A page with this much of it under text has no room for a large picture. */
const FULL_PAGE = 0.5;
/** A picture with this much of it under text is a background. */
export const BACKGROUND = 0.15;
const LEAST_SCALE = 200 / 72;
export const BEST_SCALE = 300 / 72;

export function hasRoomForPicture(typed: Fragment[], page: Box): boolean {
  return totalArea(typed.map(boundsOf)) < FULL_PAGE * areaOf(page);
}

export function findScan(drawing: Drawing, typed: Fragment[], page: Box): Scan | undefined {
  const scaleFor = (pictures: Drawing['pictures']) =>
    pictures.reduce((scale, { density }) => Math.min(Math.max(scale, density), BEST_SCALE), LEAST_SCALE);
  if (typed.length === 0) {
    // Letters may also be drawn as outlines, or in a font that does not say which they are.
    const isEmpty = drawing.pictures.length === 0 && !drawing.hasShapes && drawing.glyphs.length === 0;
    return isEmpty ? undefined : { box: page, scale: scaleFor(drawing.pictures) };
  }
  if (drawing.hasInvisibleText) return undefined;
  const text = typed.map(boundsOf);
  // A scan may be stored in strips, so the parts count together.
  const parts = drawing.pictures
    .filter(({ box }) => areaOf(box) > SMALLEST_PART * areaOf(page))
    .filter(({ box }) => totalArea(text.map((line) => common(line, box))) < BACKGROUND * areaOf(box));
  const boxes = parts.map(({ box }) => box);
  return totalArea(boxes) < LARGE_PICTURE * areaOf(page)
    ? undefined
    : { box: boxes.reduce(around), scale: scaleFor(parts) };
}

export async function drawPart(page: PDFPageProxy, [x0, y0, x1, y1]: Box, scale: number): Promise<Canvas> {
  const canvas = await blankCanvas((x1 - x0) * scale, (y1 - y0) * scale);
  const viewport = page.getViewport({ scale, offsetX: -x0 * scale, offsetY: -y0 * scale });
  await page.render({ canvas: canvas as never, viewport, annotationMode: AnnotationMode.DISABLE }).promise;
  return canvas;
}

/** The typed text is painted out, so that it is not read twice. */
export async function drawScan(page: PDFPageProxy, scan: Scan, typed: Fragment[]): Promise<Picture> {
  const [x0, y0, x1, y1] = scan.box;
  const scale = fitScale(x1 - x0, y1 - y0, scan.scale);
  const canvas = await drawPart(page, scan.box, scale);
  const context = canvas.getContext('2d');
  context.setTransform(scale, 0, 0, scale, -x0 * scale, -y0 * scale);
  context.fillStyle = 'white';
  for (const [left, top, right, bottom] of typed.map(boundsOf)) context.fillRect(left, top, right - left, bottom - top);
  return toPicture(canvas);
}
