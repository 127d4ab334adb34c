// Follows the operators that write text, to learn where each glyph stands.
import { OPS, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import type { Box } from './lines.ts';
import { lettersOf, type SymbolTable, symbolTableOf } from './symbols.ts';

/** The part of what pdf.js tells about a font that matters here. */
export interface Font {
  name?: string;
  fontMatrix?: number[];
  bbox?: number[];
  vertical?: boolean;
  isType3Font?: boolean;
  defaultVMetrics?: number[];
}

/** How something is painted. */
export interface Ink {
  /** Undefined for a pattern, or for text with an outline. */
  colour?: string;
  invisible: boolean;
  clip: Box;
  /** Counts the graphics that were painted before it. */
  order: number;
}

/** What the glyphs of one operator share. */
export interface Style extends Ink {
  font: Font;
  size: number;
  /** The direction of writing, of length one. */
  dx: number;
  dy: number;
}

/** In points on the page as it is shown. */
export interface Glyph {
  text: string;
  x: number;
  y: number;
  width: number;
  style: Style;
  /** A space was typed before it. */
  spaced: boolean;
  struck?: boolean;
  /** The address of the link that ends with it. */
  link?: string;
}

export interface TextState {
  font: Font;
  symbols?: SymbolTable;
  fontSize: number;
  charSpacing: number;
  wordSpacing: number;
  stretch: number;
  leading: number;
  rise: number;
  lineMatrix: number[];
  /** How far the pen has moved since the line began, before `lineMatrix`. */
  advance: number;
}

type Shown = number | { unicode: string; width: number; isSpace?: boolean; vmetric?: number[] };

const IDENTITY = [1, 0, 0, 1, 0, 0];
const EM = 0.001;

export const FIRST_TEXT_STATE: TextState = {
  ...{ font: {}, fontSize: 0, charSpacing: 0, wordSpacing: 0, stretch: 1, leading: 0, rise: 0 },
  ...{ lineMatrix: IDENTITY, advance: 0 },
};

export function setFont(state: TextState, font: Font, fontSize: number): void {
  if (font !== state.font) state.symbols = symbolTableOf(font.name ?? '');
  state.font = font;
  state.fontSize = fontSize;
}

function startLine(state: TextState, matrix: number[], x = 0, y = 0): void {
  state.lineMatrix = x === 0 && y === 0 ? matrix : Util.transform(matrix, [1, 0, 0, 1, x, y]);
  state.advance = 0;
}

/** Ignores the operators that neither place nor space text. */
export function movePen(state: TextState, operator: number, args: number[]): void {
  const first = args?.[0] ?? 0;
  const second = args?.[1] ?? 0;
  if (operator === OPS.beginText) startLine(state, IDENTITY);
  else if (operator === OPS.setTextMatrix) startLine(state, first as unknown as number[]);
  else if (operator === OPS.moveText) startLine(state, state.lineMatrix, first, second);
  else if (operator === OPS.nextLine) startLine(state, state.lineMatrix, 0, -state.leading);
  else if (operator === OPS.setLeadingMoveText) {
    state.leading = -second;
    startLine(state, state.lineMatrix, first, second);
  } else if (operator === OPS.setLeading) state.leading = first;
  else if (operator === OPS.setCharSpacing) state.charSpacing = first;
  else if (operator === OPS.setWordSpacing) state.wordSpacing = first;
  else if (operator === OPS.setHScale) state.stretch = first / 100;
  else if (operator === OPS.setTextRise) state.rise = first;
}

/** A font of drawn glyphs may have any scale of its own. */
function heightOf({ font, fontSize }: TextState): number {
  if (!font.isType3Font || Math.abs(fontSize) > 1) return Math.abs(fontSize);
  const [[, bottom = 0, , top = 0], [, , , scale = EM]] = [font.bbox ?? [], font.fontMatrix ?? []];
  return Math.abs(scale !== EM && top !== bottom ? fontSize * (top - bottom) * scale : fontSize);
}

export class Pen {
  readonly glyphs: Glyph[] = [];
  #spaced = false;

  write(shown: Shown[], state: TextState, matrix: number[], ink: Ink): void {
    const { font, fontSize, charSpacing, wordSpacing, rise } = state;
    const [a = 1, b = 0, c = 0, d = 1, e = 0, f = 0] = Util.transform(matrix, state.lineMatrix) as number[];
    const alongX = font.vertical ? -c : a;
    const alongY = font.vertical ? -d : b;
    const stretch = font.vertical ? 1 : state.stretch;
    const unit = fontSize * (font.fontMatrix?.[0] ?? EM);
    const scale = Math.sqrt(alongX ** 2 + alongY ** 2) * (Math.sign(unit * stretch) || 1) || 1;
    const size = heightOf(state) * Math.sqrt(c ** 2 + d ** 2) || 1;
    const { colour, invisible, clip, order } = ink;
    const style: Style = { colour, invisible, clip, order, font, size, dx: alongX / scale, dy: alongY / scale };
    for (const glyph of shown) {
      if (typeof glyph === 'number') {
        state.advance += (font.vertical ? glyph : -glyph) * EM * fontSize * stretch;
        continue;
      }
      const own = font.vertical ? -((glyph.vmetric ?? font.defaultVMetrics)?.[0] ?? -glyph.width) : glyph.width;
      const width = (own || 0) * unit * stretch;
      const text = lettersOf(glyph.unicode, width !== 0, state.symbols);
      if (text === ' ') this.#spaced = true;
      else if (text) {
        const x = e + c * rise + alongX * state.advance;
        const y = f + d * rise + alongY * state.advance;
        this.glyphs.push({ text, x, y, width: width * scale, style, spaced: this.#spaced });
        this.#spaced = false;
      }
      const spacing = charSpacing + (glyph.isSpace ? wordSpacing : 0);
      state.advance += width + (font.vertical ? -spacing : spacing * stretch);
    }
  }
}

/** How far `next` stands from the end of `glyph`, in the direction of writing. */
export const gapAfter = ({ x, y, width, style }: Glyph, next: Glyph): number =>
  (next.x - x) * style.dx + (next.y - y) * style.dy - width;

/** How far `next` stands above the baseline of `glyph`. */
export const riseAfter = ({ x, y, style }: Glyph, next: Glyph): number =>
  (next.x - x) * style.dy - (next.y - y) * style.dx;

/** The middle of a small letter. */
export function middleOf({ x, y, width, style: { dx, dy, size, font } }: Glyph): [x: number, y: number] {
  const lift = font.vertical ? 0 : 0.3 * size;
  return [x + (dx * width) / 2 + dy * lift, y + (dy * width) / 2 - dx * lift];
}
