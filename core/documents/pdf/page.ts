// Reads one page: its typed text, what was filled in, and what only OCR can read.
import { type PageViewport, type PDFDocumentProxy, type PDFPageProxy, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { CarrelError } from '../../base/errors.ts';
import type { PdfFigures } from '../figures/pdf-figures.ts';
import { findCaptions } from '../figures/pdf-regions.ts';
import type { Ocr, OcrRemark } from '../ocr/ocr.ts';
import { placeWords } from '../ocr/place.ts';
import { type Layers, readDrawing } from './drawing.ts';
import { type Annotation, withEntries } from './fields.ts';
import { toFragments } from './fragments.ts';
import { shownGlyphs } from './hidden.ts';
import { type Block, insertBlocks, layOut } from './layout.ts';
import type { Box, Fragment } from './lines.ts';
import { markLinks, markStruck, notesOf } from './markup.ts';
import { withAccents, withoutEchoes } from './overprint.ts';
import type { Glyph } from './pen.ts';
import { BEST_SCALE, drawScan, findScan, hasRoomForPicture, type Scan } from './scan.ts';
import { toRules } from './shapes.ts';

export type Remark = OcrRemark | 'blank' | 'damaged' | 'picture-unread' | 'hidden';

export interface PageReading {
  blocks: Block[];
  remarks: Remark[];
}

interface Context {
  ocr: Ocr;
  layers?: Layers;
  figures?: PdfFigures;
}

/** What a font gives that does not say which letters its glyphs are. */
function isGibberish(fragments: Fragment[]): boolean {
  const text = fragments.map((fragment) => fragment.text).join('');
  return (text.match(/[\p{Cc}\p{Co}\ufffd]/gu)?.length ?? 0) > 0.3 * text.length;
}

const countLetters = (glyphs: Glyph[]): number => glyphs.filter(({ text }) => /[\p{L}\p{N}]/u.test(text)).length;

/** pdf.js stops drawing at an operator that it cannot follow, but still finds the text after it, in whole pieces. */
async function undrawnText(page: PDFPageProxy, viewport: PageViewport): Promise<Fragment[]> {
  const items = (await page.getTextContent()).items.filter((item) => 'str' in item);
  return items.flatMap(({ str: text, transform, width }) => {
    const [, , c = 0, d = 1, left = 0, baseline = 0] = Util.transform(viewport.transform, transform) as number[];
    return text.trim() ? { text, left, right: left + width, baseline, size: Math.hypot(c, d) || 1, turn: 0 } : [];
  });
}

async function readTyped(page: PDFPageProxy, layers?: Layers) {
  const viewport = page.getViewport({ scale: 1 });
  const drawing = await readDrawing(page, layers);
  const annotations: Annotation[] = await page.getAnnotations();
  const shown = shownGlyphs(drawing);
  const glyphs = withAccents(withoutEchoes(shown));
  const rules = toRules(drawing.lines);
  markStruck(glyphs, rules, annotations, viewport);
  markLinks(glyphs, annotations, viewport);
  const drawsText = drawing.glyphs.length > 0 || drawing.hasTextOff;
  const fragments = drawsText ? toFragments(glyphs, rules.across) : await undrawnText(page, viewport);
  const typed = isGibberish(fragments) ? [] : fragments;
  return {
    drawing,
    typed,
    blocks: layOut(withEntries(typed, annotations, viewport), toRules([...drawing.lines, ...drawing.edges])),
    notes: notesOf(annotations, glyphs, viewport).flatMap((note) => layOut([note])),
    hidesText:
      drawing.hasTextOff ||
      (shown.length < drawing.glyphs.length && countLetters(shown) < countLetters(drawing.glyphs)),
  };
}

async function read(page: PDFPageProxy, { ocr, layers, figures }: Context): Promise<PageReading> {
  const viewport = page.getViewport({ scale: 1 });
  const whole: Box = [0, 0, viewport.width, viewport.height];
  const { drawing, typed, blocks: typedBlocks, notes, hidesText } = await readTyped(page, layers);
  const mayHoldPicture = typed.length === 0 || (drawing.pictures.length > 0 && hasRoomForPicture(typed, whole));
  let blocks = typedBlocks;
  let remark: Remark | undefined = blocks.length + notes.length === 0 ? 'blank' : undefined;

  const recognise = async (scan: Scan, thorough: boolean) => {
    const reading = await ocr.read(await drawScan(page, scan, typed), { thorough });
    return { remark: reading.remark, blocks: layOut(placeWords(reading, scan.box, viewport)) };
  };
  const scan = mayHoldPicture ? findScan(drawing, typed, whole) : undefined;
  try {
    const pictured = scan && (await recognise(scan, typed.length === 0));
    if (pictured?.remark) [blocks, remark] = [insertBlocks(blocks, pictured.blocks), pictured.remark];
  } catch (error) {
    if (error instanceof CarrelError) throw error;
    remark = 'picture-unread';
  }

  const captions = findCaptions(typedBlocks);
  if (figures && remark !== 'picture-unread' && (mayHoldPicture || captions.length > 0)) {
    blocks = await figures.take({
      ...{ page, drawing, captions, typed: typedBlocks, blocks, scanned: scan?.box },
      async recognise(box) {
        const pictured = await recognise({ box, scale: BEST_SCALE }, true);
        return pictured.remark === 'recognised' ? pictured.blocks : [];
      },
    });
  }
  const remarks: Remark[] = remark ? [remark] : [];
  return { blocks: [...blocks, ...notes], remarks: hidesText ? [...remarks, 'hidden'] : remarks };
}

export async function readPage(pdf: PDFDocumentProxy, number: number, context: Context): Promise<PageReading> {
  let page: PDFPageProxy | undefined;
  try {
    page = await pdf.getPage(number);
    return await read(page, context);
  } catch (error) {
    // OCR that cannot start is no fault of the page.
    if (error instanceof CarrelError) throw error;
    return { blocks: [], remarks: ['damaged'] };
  } finally {
    page?.cleanup();
  }
}
