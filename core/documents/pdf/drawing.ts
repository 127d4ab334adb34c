// What a page draws: its glyphs, pictures and shapes.
import { AnnotationMode, OPS, type PDFPageProxy, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { common, transformed } from './boxes.ts';
import type { Box } from './lines.ts';
import { FIRST_TEXT_STATE, type Font, type Glyph, movePen, Pen, setFont, type TextState } from './pen.ts';
import { isThin, outlinesOf } from './shapes.ts';

/** A picture or a shape, as far as it shows. */
export interface Graphic {
  box: Box;
  hasPixels: boolean;
  /** Of a rectangle that lets nothing show through. */
  colour?: string;
  isOutline?: boolean;
}

export interface Drawing {
  /** In points on the page as it is shown. `density` is in pixels a point. */
  pictures: { box: Box; density: number }[];
  /** In the order of painting. */
  graphics: Graphic[];
  /** Where shadings, tiles and broad strokes may have painted. */
  washes: Box[];
  glyphs: Glyph[];
  /** Straight lines, and the sides of shaded rectangles. */
  lines: Box[];
  edges: Box[];
  hasShapes: boolean;
  /** As scanners lay it over a page that they have recognised. */
  hasInvisibleText: boolean;
  /** In a layer that is switched off. It is not among the glyphs. */
  hasTextOff: boolean;
}

/** Says which layers of a document are switched on. */
export interface Layers {
  isVisible(group: unknown): boolean;
}

interface State extends TextState {
  matrix: number[];
  clip: Box;
  colour?: string;
  alpha: number;
  blends: boolean;
  masked: boolean;
  /** An odd clip, or the group around it, may let things show through what is painted. */
  porous: boolean;
  textMode: number;
  lineWidth: number;
}

const [FILLED_TEXT, INVISIBLE_TEXT] = [0, 3];
const PICTURES = new Set([OPS.paintImageXObject, OPS.paintInlineImageXObject, OPS.paintImageMaskXObject]);
const CLIPS = new Set([OPS.clip, OPS.eoClip]);
const STROKES = new Set([OPS.stroke, OPS.closeStroke]);
const FILLS = new Set([OPS.fill, OPS.eoFill]);
const TILES = new Set([OPS.paintImageXObjectRepeat, OPS.paintInlineImageXObjectGroup, OPS.paintImageMaskXObjectGroup]);
/** A longer path is a map or a plot. */
const LONGEST_RULING = 20_000;

/** A picture fills it. */
const UNIT_SQUARE: Box = [0, 0, 1, 1];

const isOpaque = ({ alpha, blends, masked, porous }: State): boolean => alpha === 1 && !blends && !masked && !porous;

function show(drawing: Drawing, { clip }: State, graphic: Graphic): void {
  const box = common(graphic.box, clip);
  if (box[0] <= box[2] && box[1] <= box[3]) drawing.graphics.push({ ...graphic, box });
}

type PathArguments = [painting: number, [path?: Float32Array], bounds?: Float32Array];

function paintPath(drawing: Drawing, state: State, [painting, [path], bounds]: PathArguments, clips: boolean): void {
  drawing.hasShapes = true;
  if (!bounds) return;
  const box = transformed(bounds, state.matrix);
  const outlines = path && path.length < LONGEST_RULING ? outlinesOf(path, state.matrix) : [];
  const isRectangle = outlines.length === 1 && outlines[0]?.isRectangle;
  if (painting !== OPS.endPath) {
    const isOutline = STROKES.has(painting);
    const colour = isRectangle && !isOutline && isOpaque(state) ? state.colour : undefined;
    show(drawing, state, { box, hasPixels: false, colour, isOutline });
    const reach = FILLS.has(painting) ? 0 : (state.lineWidth * Math.hypot(...state.matrix.slice(0, 2))) / 2;
    // A broad stroke is a ground for text, and no line.
    const isBroad = !isThin([-reach, -reach, reach, reach]);
    if (isBroad) drawing.washes.push([box[0] - reach, box[1] - reach, box[2] + reach, box[3] + reach]);
    for (const outline of isBroad ? [] : outlines) {
      if (!FILLS.has(painting)) drawing.lines.push(...outline.sides);
      else if (outline.isRectangle && isThin(outline.box)) drawing.lines.push(outline.box);
      else if (outline.isRectangle && state.colour !== '#ffffff') drawing.edges.push(...outline.sides);
    }
  }
  if (!clips) return;
  state.clip = common(state.clip, box);
  state.porous ||= !isRectangle;
}

export async function readDrawing(page: PDFPageProxy, layers?: Layers): Promise<Drawing> {
  const { fnArray, argsArray } = await page.getOperatorList({ annotationMode: AnnotationMode.DISABLE });
  const { transform, width, height } = page.getViewport({ scale: 1 });
  const whole: Box = [0, 0, width, height];
  const pen = new Pen();
  const drawing: Drawing = {
    ...{ pictures: [], graphics: [], washes: [], glyphs: pen.glyphs, lines: [], edges: [] },
    ...{ hasShapes: false, hasInvisibleText: false, hasTextOff: false },
  };
  const saved: State[] = [];
  let state: State = {
    ...FIRST_TEXT_STATE,
    ...{ matrix: transform, clip: whole, colour: '#000000', textMode: FILLED_TEXT, lineWidth: 1 },
    ...{ alpha: 1, blends: false, masked: false, porous: false },
  };
  const fonts = new Map<string, Font>();
  const loadFont = async (id: string): Promise<Font> => {
    // In place of a font that it cannot read, pdf.js gives the reason.
    const loaded = await new Promise<Font | string>((resolve) => page.commonObjs.get(id, resolve));
    const { name, fontMatrix, bbox, vertical, isType3Font, defaultVMetrics } = Object(loaded) as Font;
    const font = { name, fontMatrix, bbox, vertical, isType3Font, defaultVMetrics };
    fonts.set(id, font);
    return font;
  };
  /** For each open stretch of marked content, whether it is in a layer that is switched off. */
  const switchedOff: boolean[] = [];

  for (let index = 0; index < fnArray.length; index++) {
    const [operator, args] = [fnArray[index] as number, argsArray[index]];
    const isOff = switchedOff.at(-1) ?? false;
    if (operator === OPS.showText) {
      const mode = state.textMode & 3;
      const invisible = mode === INVISIBLE_TEXT || (mode === FILLED_TEXT && state.alpha === 0);
      const colour = mode === FILLED_TEXT && !state.blends ? state.colour : undefined;
      const count = pen.glyphs.length;
      pen.write(args[0], state, state.matrix, { colour, invisible, clip: state.clip, order: drawing.graphics.length });
      drawing.hasTextOff ||= isOff;
      if (isOff) pen.glyphs.length = count;
      else drawing.hasInvisibleText ||= invisible;
    } else if (operator === OPS.setFont) setFont(state, fonts.get(args[0]) ?? (await loadFont(args[0])), args[1]);
    else if (operator === OPS.save) saved.push({ ...state });
    else if (operator === OPS.paintFormXObjectBegin) {
      saved.push({ ...state });
      state.porous = !isOpaque(state);
      if (args[0]) state.matrix = Util.transform(state.matrix, args[0]);
      if (args[1]) state.clip = common(state.clip, transformed(args[1], state.matrix));
    } else if (operator === OPS.beginGroup) {
      saved.push({ ...state });
      state.porous ||= Boolean(args[0].smask);
    } else if (operator === OPS.restore || operator === OPS.paintFormXObjectEnd || operator === OPS.endGroup) {
      state = saved.pop() ?? state;
    } else if (operator === OPS.transform) state.matrix = Util.transform(state.matrix, args);
    else if (operator === OPS.setFillRGBColor) state.colour = args[0];
    else if (operator === OPS.setFillColorN || operator === OPS.setFillTransparent) state.colour = undefined;
    else if (operator === OPS.setTextRenderingMode) state.textMode = args[0];
    else if (operator === OPS.setLineWidth) state.lineWidth = args[0];
    else if (operator === OPS.setGState) {
      for (const [key, value] of args[0]) {
        if (key === 'ca') state.alpha = value;
        else if (key === 'LW') state.lineWidth = value;
        else if (key === 'BM') state.blends = value !== 'source-over';
        else if (key === 'SMask') state.masked = Boolean(value);
        else if (key === 'Font') setFont(state, await loadFont(value[0]), value[1]);
      }
    } else if (operator === OPS.beginMarkedContent || operator === OPS.beginMarkedContentProps) {
      switchedOff.push(isOff || (args[0] === 'OC' && layers?.isVisible(args[1]) === false));
    } else if (operator === OPS.endMarkedContent) switchedOff.pop();
    else if (operator === OPS.constructPath) {
      if (!isOff) paintPath(drawing, state, args, CLIPS.has(fnArray[index - 1] as number));
    } else if (PICTURES.has(operator)) {
      const box = common(transformed(UNIT_SQUARE, state.matrix), whole);
      const density = (args[0].width ?? args[1]) / Math.hypot(...state.matrix.slice(0, 2)) || 0;
      drawing.pictures.push({ box, density });
      show(drawing, state, { box, hasPixels: true });
    } else if (operator === OPS.paintSolidColorImageMask) drawing.washes.push(transformed(UNIT_SQUARE, state.matrix));
    else if (TILES.has(operator) || operator === OPS.shadingFill) {
      drawing.hasShapes ||= TILES.has(operator);
      drawing.washes.push(state.clip);
    } else movePen(state, operator, args);
  }
  return drawing;
}
