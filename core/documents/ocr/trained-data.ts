// Where Tesseract's language files are, and what makes one usable.
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';

export const SHIPPED_LANGUAGE = 'eng';
export const DATA_SUFFIX = '.traineddata';
/** The variant of each language package that holds only the neural recogniser. */
export const DATA_VARIANT = '4.0.0_best_int';
export const LARGEST_DATA = 100_000_000;

/** The index of the neural recogniser in a language file's table of contents. */
const RECOGNISER = 17;
const MOST_PARTS = 100;

export function shippedFolder(code: typeof SHIPPED_LANGUAGE | 'osd'): string {
  return fileURLToPath(new URL(DATA_VARIANT, import.meta.resolve(`@tesseract.js-data/${code}/package.json`)));
}

/** Whether the table of contents names a recogniser, and no part beyond the file's end. */
export function isLanguage(data: Buffer): boolean {
  const parts = data.length > 4 + 8 * MOST_PARTS ? data.readInt32LE(0) : 0;
  if (parts <= RECOGNISER || parts > MOST_PARTS) return false;
  const offsets = Array.from({ length: parts }, (_, part) => Number(data.readBigInt64LE(4 + 8 * part)));
  return (offsets[RECOGNISER] ?? 0) > 0 && offsets.every((offset) => offset < data.length);
}

/** Throws unless gzip's checksum holds and the content is a language. */
export function unpackLanguage(packed: Uint8Array): Buffer {
  const data = gunzipSync(packed, { maxOutputLength: LARGEST_DATA });
  if (!isLanguage(data)) throw new Error('It holds no recogniser.');
  return data;
}
