// Reads one page: its typed text, what was filled in, and what only OCR can read.
import type { PDFDocumentProxy, PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { CarrelError } from '../../base/errors.ts';
import type { PdfFigures } from '../figures/pdf-figures.ts';
import { findCaptions } from '../figures/pdf-regions.ts';
import type { Ocr, OcrRemark } from '../ocr/ocr.ts';
import { placeWords } from '../ocr/place.ts';
import { type Drawing, readDrawing } from './drawing.ts';
import { withEntries } from './fields.ts';
import { toFragments } from './fragments.ts';
import { type Block, insertBlocks, layOut } from './layout.ts';
import { mendLigatures } from './ligatures.ts';
import type { Box, Fragment } from './lines.ts';
import { BEST_SCALE, drawScan, findScan, hasRoomForPicture, type Scan } from './scan.ts';

export type Remark = OcrRemark | 'blank' | 'damaged' | 'picture-unread';

export interface PageReading {
  blocks: Block[];
  remark?: Remark;
}

interface Context {
  ocr: Ocr;
  hasPictures: boolean;
  figures?: PdfFigures;
}

/** What a font gives that does not say which letters its glyphs are. */
function isGibberish(fragments: Fragment[]): boolean {
  const text = fragments.map((fragment) => fragment.text).join('');
  return (text.match(/[\p{Cc}\p{Co}\ufffd]/gu)?.length ?? 0) > 0.3 * text.length;
}

async function read(page: PDFPageProxy, { ocr, hasPictures, figures }: Context): Promise<PageReading> {
  const viewport = page.getViewport({ scale: 1 });
  const whole: Box = [0, 0, viewport.width, viewport.height];
  let drawing: Promise<Drawing> | undefined;
  const getDrawing = () => (drawing ??= readDrawing(page));

  // pdf.js would spell out Arabic ligatures before it reverses the line.
  let items = (await page.getTextContent({ disableNormalization: true })).items.filter((item) => 'str' in item);
  if (items.some(({ dir }) => dir === 'rtl')) items = mendLigatures(items, (await getDrawing()).glyphs);
  const fragments = toFragments(items, viewport);
  const typed = isGibberish(fragments) ? [] : fragments;
  const blocks = layOut(withEntries(typed, await page.getAnnotations(), viewport));
  const mayHoldPicture = typed.length === 0 || (hasPictures && hasRoomForPicture(typed, whole));

  const recognise = async (scan: Scan, thorough: boolean) => {
    const reading = await ocr.read(await drawScan(page, scan, typed), { thorough });
    return { remark: reading.remark, blocks: layOut(placeWords(reading, scan.box, viewport)) };
  };
  let reading: PageReading = { blocks, remark: blocks.length === 0 ? 'blank' : undefined };
  let scan: Scan | undefined;
  try {
    scan = mayHoldPicture ? findScan(await getDrawing(), typed, whole) : undefined;
    const pictured = scan && (await recognise(scan, typed.length === 0));
    if (pictured?.remark) reading = { blocks: insertBlocks(blocks, pictured.blocks), remark: pictured.remark };
  } catch (error) {
    if (error instanceof CarrelError) throw error;
    return { blocks, remark: 'picture-unread' };
  }

  // Finding out what a page draws is slow, so a page of plain text is spared it.
  const captions = findCaptions(blocks);
  if (!figures || !(mayHoldPicture || captions.length > 0)) return reading;
  const withFigures = await figures.take({
    ...{ page, getDrawing, captions, typed: blocks, blocks: reading.blocks, scanned: scan?.box },
    async recognise(box) {
      const pictured = await recognise({ box, scale: BEST_SCALE }, true);
      return pictured.remark === 'recognised' ? pictured.blocks : [];
    },
  });
  return { ...reading, blocks: withFigures };
}

export async function readPage(pdf: PDFDocumentProxy, number: number, context: Context): Promise<PageReading> {
  let page: PDFPageProxy | undefined;
  try {
    page = await pdf.getPage(number);
    return await read(page, context);
  } catch (error) {
    // OCR that cannot start is no fault of the page.
    if (error instanceof CarrelError) throw error;
    return { blocks: [], remark: 'damaged' };
  } finally {
    page?.cleanup();
  }
}
