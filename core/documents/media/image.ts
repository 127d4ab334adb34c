import { type Canvas, loadImage } from '@napi-rs/canvas';
import { imageSize } from 'image-size';
import { CarrelError } from '../../base/errors.ts';
import { resized, toStoredImage } from '../figures/gallery.ts';
import type { ParsedFigure } from '../figures/types.ts';
import { describeFigure, isScanOfText } from '../figures/words.ts';
import { OCR_NOTES, Ocr, type Reading } from '../ocr/ocr.ts';
import { checkPixels, fitScale, toPicture } from '../ocr/picture.ts';
import { placeWords } from '../ocr/place.ts';
import { layOut } from '../pdf/layout.ts';
import { toPages } from '../pdf/prose.ts';
import type { OnProgress, Parsed, Source } from '../types.ts';

/** The letters of a screenshot are too small for OCR until its longer side is about this long. */
const READABLE_SIDE = 2400;
const MOST_ENLARGEMENT = 2.5;
/** Sizes are then those of a printed page, in points. */
const PAGE_SIDE = 842;
const START_OF_SCAN = 0xda;
const END_OF_JPEG = Buffer.from([0xff, 0xd9]);

const damaged = (cause?: unknown) =>
  new CarrelError('broken-file', 'The image is damaged, or is not a PNG, JPEG, WebP or HEIC file.', { cause });

/** The decoder would fill in what is missing without a word. */
function isWhole(file: Buffer, type: string): boolean {
  if (type === 'png') return file.includes('IEND');
  if (type === 'webp') return file.readUInt32LE(4) + 8 <= file.length;
  // A thumbnail in the header has an end of its own.
  let at = 2;
  while (at + 4 <= file.length && file[at] === 0xff && file[at + 1] !== START_OF_SCAN) {
    at += file[at + 1] === 0xff ? 1 : 2 + file.readUInt16BE(at + 2);
  }
  return file.includes(END_OF_JPEG, at);
}

function check(file: Buffer): void {
  let size: ReturnType<typeof imageSize>;
  try {
    size = imageSize(file);
  } catch (cause) {
    throw damaged(cause);
  }
  const { type, width, height } = size;
  if (type !== 'png' && type !== 'jpg' && type !== 'webp') throw damaged();
  checkPixels(width, height);
  if (!isWhole(file, type)) throw new CarrelError('broken-file', 'The image is cut short.');
}

/** The decoder turns a photo as its EXIF data say, as a viewer does. */
async function decode(file: Buffer): Promise<Canvas> {
  const image = await loadImage(file).catch((cause: unknown) => {
    throw damaged(cause);
  });
  const { width, height } = image;
  const wanted = Math.min(Math.max(READABLE_SIDE / Math.max(width, height), 1), MOST_ENLARGEMENT);
  return resized(image, fitScale(width, height, wanted));
}

/** A picture file is its own figure, unless it is a scan of text. */
async function asFigures(canvas: Canvas, { lines }: Reading, text: string): Promise<ParsedFigure[]> {
  if (isScanOfText(lines.map((line) => line.text))) return [];
  const words = describeFigure({ caption: '', inside: text, nearby: '' });
  return [{ page: 1, start: 0, end: text.length, ...words, ...(await toStoredImage(canvas)) }];
}

export async function parseImage({ bytes, ocr: languages }: Source, onProgress?: OnProgress): Promise<Parsed> {
  const given = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // No browser draws HEIC, so a JPEG of it is what is read and kept.
  const file = given.toString('latin1', 4, 8) === 'ftyp' ? await (await import('./heic.ts')).heicToJpeg(given) : given;
  check(file);
  const canvas = await decode(file);
  const picture = toPicture(canvas);
  const ocr = new Ocr(languages);
  const reading = await ocr.read(picture, { thorough: true, onProgress }).finally(() => ocr.close());
  if (!reading.remark || reading.lines.length === 0) {
    const advice = reading.remark ? ' If it is in another language, add that language and try again.' : '';
    throw new CarrelError('no-text', `No text could be read in this image.${advice}`);
  }
  const scale = PAGE_SIDE / Math.max(picture.width, picture.height);
  const page = { width: picture.width * scale, height: picture.height * scale };
  const pages = toPages([layOut(placeWords(reading, [0, 0, page.width, page.height], page))]);
  const figures = await asFigures(canvas, reading, pages[0]?.text ?? '');
  onProgress?.(1);
  return { pages, figures, notes: [`This image was ${OCR_NOTES[reading.remark]}`], original: file };
}
