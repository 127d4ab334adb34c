import { isAscii, isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import iconv from 'iconv-lite';
import { CarrelError } from '../../base/errors.ts';
import { guessLegacyEncoding } from './encoding-guess.ts';

export interface Decoded {
  text: string;
  encoding: string;
  /** Says what was guessed or lost. */
  note?: string;
}

export interface EncodingHints {
  /** The user's word, which overrides all else. */
  chosen?: string;
  /** Finds the name of the encoding at the start of a file of this format. */
  declaration?: RegExp;
}

const SAMPLE_BYTES = 65_536;
const DECLARATION_BYTES = 4096;
/** The one common encoding that iconv-lite lacks. */
const ISO_2022_JP = 'ISO-2022-JP';

const MARKS = [
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['efbbbf', 'UTF-8'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
] as const;

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

/** Unmarked UTF-16 and UTF-32 show themselves by zero bytes that keep to their places in each unit. */
function unmarkedUnicode(sample: Buffer): string | undefined {
  const zerosAt = (place: number): number => sample.filter((byte, index) => byte === 0 && index % 4 === place).length;
  if (!sample.includes(0)) return undefined;
  const units = sample.length / 4;
  if (zerosAt(3) === units && zerosAt(2) > units / 2 && zerosAt(0) < units / 2) return 'UTF-32LE';
  if (zerosAt(0) === units && zerosAt(1) > units / 2 && zerosAt(3) < units / 2) return 'UTF-32BE';
  let even = 0;
  let odd = 0;
  for (let index = 0; index + 1 < sample.length; index += 2) {
    if (sample[index] === 0 && sample[index + 1] !== 0) even++;
    if (sample[index] !== 0 && sample[index + 1] === 0) odd++;
  }
  // A stray NUL in a short file of single bytes is not evidence.
  const least = isUtf8(sample) && even + odd < 3 ? sample.length / 4 : sample.length / 50;
  if (Math.max(even, odd) < least + 4 * Math.min(even, odd)) return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

function refuseBinary(text: string): void {
  const sample = stripVTControlCharacters(text.slice(0, SAMPLE_BYTES)).replace(/(?<!\0)\0+$/, '');
  if (count(sample, /(?![\t-\r\x7f-\x9f])\p{Cc}/gu) > 2 + sample.length / 25) {
    throw new CarrelError(
      'unsupported-format',
      'This is not a PDF, an Office file, text or another format that Carrel reads.',
    );
  }
}

function decode(bytes: Buffer, encoding: string): string {
  if (encoding.toUpperCase() === ISO_2022_JP) return new TextDecoder(ISO_2022_JP).decode(bytes);
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  throw new CarrelError('unknown-encoding', `Carrel knows no encoding "${encoding}". Try one such as windows-1252.`);
}

function read(bytes: Buffer, encoding: string, guessed = false): Decoded {
  const text = decode(bytes, encoding);
  refuseBinary(text);
  if (guessed) return { text, encoding, note: `The file does not name its encoding and was read as ${encoding}.` };
  if (!text.includes('\ufffd')) return { text, encoding };
  return { text, encoding, note: 'Some characters are damaged and appear as \ufffd.' };
}

/** A declaration outlives the saving of its file in another encoding, so one that the bytes belie is ignored. */
function declaredEncoding(bytes: Buffer, declaration?: RegExp): string | undefined {
  const label = declaration?.exec(bytes.toString('latin1', 0, DECLARATION_BYTES))?.[1];
  if (!label || /^(?:utf|ucs|unicode)/i.test(label)) return undefined;
  // As in browsers: files labelled Latin-1 hold Windows' quotes and dashes.
  const encoding = /^(?:iso-?8859-1|latin-?1)$/i.test(label) ? 'windows-1252' : label;
  return iconv.encodingExists(encoding) && !decode(bytes, encoding).includes('\ufffd') ? encoding : undefined;
}

export function decodeText(data: Uint8Array, { chosen, declaration }: EncodingHints = {}): Decoded {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  if (chosen) return read(bytes, chosen);
  const head = bytes.toString('hex', 0, 4);
  const unicode =
    MARKS.find(([mark]) => head.startsWith(mark))?.[1] ?? unmarkedUnicode(bytes.subarray(0, SAMPLE_BYTES));
  if (unicode) return read(bytes, unicode);
  if (bytes.includes('\x1b$B') && isAscii(bytes)) return read(bytes, ISO_2022_JP);
  if (isUtf8(bytes)) return read(bytes, 'UTF-8');

  // A long file may be plain ASCII for most of its length.
  const start = bytes.findIndex((byte) => byte > 0x7f);
  const asUtf8 = bytes.toString('utf8', start, start + SAMPLE_BYTES);
  if (count(asUtf8, /[^\0-\x7f\ufffd]/g) > 2 * count(asUtf8, /\ufffd/g)) return read(bytes, 'UTF-8');
  const declared = declaredEncoding(bytes, declaration);
  return declared ? read(bytes, declared) : read(bytes, guessLegacyEncoding(bytes), true);
}
