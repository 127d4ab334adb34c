// Where Tesseract's language files are, and what makes one usable.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const SHIPPED_LANGUAGE = 'eng';
export const DATA_SUFFIX = '.traineddata.gz';
/** The variant of each language package that holds only the neural recogniser. */
export const DATA_VARIANT = '4.0.0_best_int';
export const LARGEST_DATA = 100_000_000;

/** The index of the neural recogniser in a language file's table of contents. */
const LSTM_PART = 17;

const unpack = (packed: Uint8Array): Buffer => gunzipSync(packed, { maxOutputLength: LARGEST_DATA });

export async function readShipped(code: typeof SHIPPED_LANGUAGE | 'osd'): Promise<Buffer> {
  const folder = import.meta.resolve(`@tesseract.js-data/${code}/package.json`);
  return unpack(await readFile(new URL(`${DATA_VARIANT}/${code}${DATA_SUFFIX}`, folder)));
}

/** Throws unless gzip's checksum holds and the file has a recogniser. */
export function unpackLanguage(packed: Uint8Array): Buffer {
  const data = unpack(packed);
  const parts = data.readInt32LE(0);
  const offset = parts > LSTM_PART && parts < 100 ? data.readBigInt64LE(4 + 8 * LSTM_PART) : 0n;
  if (offset <= 0 || offset >= data.length) throw new Error('It holds no recogniser.');
  return data;
}

export async function readAdded(folder: string, code: string): Promise<Buffer> {
  return unpackLanguage(await readFile(join(folder, code + DATA_SUFFIX)));
}
