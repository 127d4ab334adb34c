// Draws the figures of a PDF page by page, and ties them to their words once the pages have their text.
import type { PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import type { Span } from '../../text/sentences.ts';
import { areaOf, common } from '../pdf/boxes.ts';
import type { Drawing } from '../pdf/drawing.ts';
import { boundsOf } from '../pdf/fragments.ts';
import { type Block, insertBlocks } from '../pdf/layout.ts';
import type { Box, Line } from '../pdf/lines.ts';
import { drawPart } from '../pdf/scan.ts';
import type { ParsedPage } from '../types.ts';
import { Gallery, REPEATS, STORED_SIDE, type StoredImage, toStoredImage } from './gallery.ts';
import { type Caption, findRegions, liesIn, type Region } from './pdf-regions.ts';
import type { ParsedFigure } from './types.ts';
import { describeFigure, isScanOfText, mentionsOf } from './words.ts';

export interface PageContent {
  page: PDFPageProxy;
  drawing: Drawing;
  captions: Caption[];
  typed: Block[];
  /** With what OCR has read in `scanned`. */
  blocks: Block[];
  scanned?: Box;
  recognise(box: Box): Promise<Block[]>;
}

interface Sighting extends StoredImage, Pick<ParsedFigure, 'page' | 'box'> {
  caption?: Caption;
  inside: Line[];
  /** Those that hold its words or, if it has none, the nearest one. */
  own: Block[];
  beside?: Block;
}

const MARGIN = 4;
/** Pixels a point. */
const LARGEST_SCALE = 4;
const MOST_OF_PAGE = 0.4;

const textOf = (lines: Line[]): string[] => lines.map(({ text }) => text);

/** Recognised words have their place in fractions of the page, whichever way up they were read. */
function placeOf(line: Line, [, , width, height]: Box): Box {
  const box = line.fragments[0]?.box;
  return box ? [box[0] * width, box[1] * height, box[2] * width, box[3] * height] : boundsOf(line);
}

function nearest(blocks: Block[], [x0, y0, x1, y1]: Box): Block | undefined {
  const gap = ({ left, right, top, bottom }: Block): number =>
    Math.max(0, left - x1, x0 - right) + Math.max(0, top - y1, y0 - bottom);
  return blocks.toSorted((a, b) => gap(a) - gap(b))[0];
}

export class PdfFigures {
  readonly gallery = new Gallery();
  readonly #sightings: Sighting[] = [];
  readonly #repeats = new Map<string, number>();

  /** Returns the page's blocks, with the words that were read in its figures. */
  async take(content: PageContent): Promise<Block[]> {
    const { page, drawing, captions, typed } = content;
    const { width, height } = page.getViewport({ scale: 1 });
    const whole: Box = [0, 0, width, height];
    let { blocks } = content;
    for (const region of findRegions(drawing.graphics, captions, typed, whole)) {
      const sighting = await this.gallery.attempt(async () => {
        const taken = await this.#takeRegion(region, { ...content, blocks }, whole);
        blocks = taken?.blocks ?? blocks;
        return taken?.sighting;
      });
      if (sighting) this.#sightings.push(sighting);
    }
    return blocks;
  }

  /** `spans` says where each block went in its page's text. */
  finish(pages: ParsedPage[], spans: Map<Block, Span>): ParsedFigure[] {
    return this.#sightings
      .filter(({ caption, sha256 }) => caption || (this.#repeats.get(sha256) ?? 0) < REPEATS)
      .map(({ caption, inside, own, beside, ...figure }) => {
        const textIn = (block?: Block): string => {
          const { start = 0, end = 0 } = (block && spans.get(block)) ?? {};
          return pages[figure.page - 1]?.text.slice(start, end) ?? '';
        };
        const isWholeBlock = caption?.lines.length === caption?.block.lines.length;
        const title = isWholeBlock ? textIn(caption?.block) : textOf(caption?.lines ?? []).join(' ');
        const close = pages.slice(Math.max(0, figure.page - 2), figure.page + 1).map(({ text }) => text);
        const nearby = mentionsOf(title, close.join('\n')) || textIn(beside);
        const words = describeFigure({ caption: title, inside: textOf(inside).join(' '), nearby });
        return { ...figure, ...words, ...runOf(own, spans) };
      });
  }

  async #takeRegion({ box, caption, hasPixels }: Region, content: PageContent, whole: Box) {
    const { page, typed, scanned, recognise } = content;
    let { blocks } = content;
    const isInside = (line: Line): boolean => liesIn(placeOf(line, whole), box) && !caption?.lines.includes(line);
    const inside = (): Line[] => blocks.flatMap(({ lines }) => lines.filter(isInside));
    if (!caption && isScanOfText(textOf(inside()), areaOf(box) > MOST_OF_PAGE * areaOf(whole))) return undefined;

    const frame = common([box[0] - MARGIN, box[1] - MARGIN, box[2] + MARGIN, box[3] + MARGIN], whole);
    const scale = Math.min(LARGEST_SCALE, STORED_SIDE / Math.max(frame[2] - frame[0], frame[3] - frame[1]));
    const image = await toStoredImage(await drawPart(page, caption ? frame : box, scale));
    const seen = this.#repeats.get(image.sha256) ?? 0;
    this.#repeats.set(image.sha256, seen + 1);
    if (!caption && seen + 1 >= REPEATS) return undefined;
    if (hasPixels && seen === 0 && !(scanned && liesIn(box, scanned)) && this.gallery.mayRecognise()) {
      blocks = insertBlocks(blocks, await recognise(box));
    }

    const holders = blocks.filter((block) => block === caption?.block || block.lines.some(isInside));
    const others = typed.filter((block) => !holders.includes(block));
    const beside = caption ? undefined : nearest(others, box);
    const own = caption ? [caption.block, ...holders] : holders.length > 0 ? holders : beside ? [beside] : [];
    if (own.length === 0) return undefined;
    const share = frame.map((value, index) => Number((value / (whole[2 + (index % 2)] as number)).toFixed(4))) as Box;
    const sighting: Sighting = { ...image, page: page.pageNumber, box: share, caption, inside: inside(), own, beside };
    return { sighting, blocks };
  }
}

/** The first block, with those of the others that adjoin it. The order of reading may put prose between the rest. */
function runOf(blocks: Block[], spans: Map<Block, Span>): Span {
  const [first = { start: 0, end: 0 }, ...rest] = blocks.flatMap((block) => spans.get(block) ?? []);
  let { start, end } = first;
  for (const span of rest) if (span.start === end + 2) end = span.end;
  for (const span of rest.toReversed()) if (span.end === start - 2) start = span.start;
  return { start, end };
}
