// A TIFF file becomes a PDF of its pages, which is read as any scan is, and which the viewer can draw.
import { runInNewContext } from 'node:vm';
import { degrees, PDFDocument } from '@cantoo/pdf-lib';
import UTIF from 'utif2';
import { parsePdf } from '../pdf/pdf.ts';
import { damaged } from '../refusals.ts';
import { TIFF_COPY_MARK } from '../signatures.ts';
import type { OnProgress, Parsed, Source } from '../types.ts';
import { quietly, toJpeg } from './pixels.ts';
import { first, TAG, type Tags, tiffPages } from './tiff-pages.ts';

/** The longer side of A4, in points. */
const PAGE_SIDE = 842;
const TURNS: Record<number, number> = { 3: 180, 6: 90, 8: 270 };
/** Of the progress. OCR takes the rest. */
const DECODING_SHARE = 0.1;

const INKS = 5;
const LEAST_TIME_MS = 10_000;
const PIXELS_PER_MS = 1000;

/** From cyan, magenta, yellow and black, which the decoder converts only in a browser. */
function fromInks(inks: Uint8Array): Uint8Array {
  return inks.map((ink, at) => (at % 4 === 3 ? 255 : ((255 - ink) * (255 - (inks[at | 3] ?? 0))) / 255));
}

function decode(file: ArrayBuffer, tags: Tags): Uint8Array {
  const page = { ...tags } as UTIF.IFD;
  try {
    // The decoder never ends on some damaged data, and only a script can be given a time limit.
    const timeout = Math.ceil(LEAST_TIME_MS + (first(tags, TAG.width) * first(tags, TAG.height)) / PIXELS_PER_MS);
    runInNewContext('run()', { run: () => UTIF.decodeImage(file, page) }, { timeout });
    const isInk = first(tags, TAG.colours) === INKS && first(tags, TAG.samples) === 4 && first(tags, TAG.bits) === 8;
    return isInk ? fromInks(page.data) : UTIF.toRGBA8(page);
  } catch {
    throw damaged('a page cannot be decoded');
  }
}

export async function tiffToPdf(bytes: Uint8Array, onProgress: OnProgress): Promise<Uint8Array> {
  const { buffer } = new Uint8Array(bytes);
  const pages = tiffPages(Buffer.from(buffer));
  const pdf = await PDFDocument.create({ updateMetadata: false });
  for (const [index, tags] of pages.entries()) {
    const [across, down] = [first(tags, TAG.width), first(tags, TAG.height)];
    const jpeg = await toJpeg(await quietly(() => decode(buffer, tags)), across, down);
    // The dots of a fax are twice as high as wide.
    const ratio = first(tags, TAG.acrossDpi) / first(tags, TAG.downDpi);
    const stretched = down * (ratio > 0.2 && ratio < 5 ? ratio : 1);
    const scale = PAGE_SIDE / Math.max(across, stretched);
    const [width, height] = [across * scale, stretched * scale];
    const page = pdf.addPage([width, height]);
    page.drawImage(await pdf.embedJpg(new Uint8Array(jpeg)), { width, height });
    page.setRotation(degrees(TURNS[first(tags, TAG.orientation)] ?? 0));
    onProgress((index + 1) / pages.length);
  }
  return Buffer.concat([await pdf.save(), Buffer.from(`\n${TIFF_COPY_MARK}\n`)]);
}

export async function parseTiff(source: Source, onProgress: OnProgress): Promise<Parsed> {
  const isStoredCopy = source.bytes[0] === '%'.charCodeAt(0);
  const bytes = isStoredCopy
    ? source.bytes
    : await tiffToPdf(source.bytes, (share) => onProgress(DECODING_SHARE * share));
  return parsePdf({ ...source, bytes }, (share) => onProgress(DECODING_SHARE + (1 - DECODING_SHARE) * share));
}
