import { isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { CarrelError } from '../../errors.ts';

export interface Decoded {
  text: string;
  encoding: string;
  /** Says what was guessed or lost. */
  note?: string;
}

const SAMPLE_BYTES = 65_536;

const MARKS = [
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['efbbbf', 'UTF-8'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
] as const;

const LEGACY_ENCODINGS = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874].map((page) => `windows-${page}`),
  ...'ISO-8859-2 ISO-8859-5 ISO-8859-7 KOI8-R CP866 Shift_JIS EUC-JP EUC-KR GB18030 Big5 macintosh CP850'.split(' '),
];

/** Code pages that chardet knows only through a relative with the same letters. */
const RELATIVES: Record<string, string> = { CP866: 'windows-1251', macintosh: 'windows-1252', CP850: 'windows-1252' };

/** What text rarely holds, unless it was read in the wrong encoding. */
const ODDITIES = [
  /[\ufffd\u0080-\u009f\p{Co}¤¦¨¯¸ƒˆ˜ˇ˘˙˛˝‡‰]/gu,
  /\p{L}(?![\0-\x7f´°®™])[\p{S}\p{No}§¶†‚„‹›«¡¿](?=\p{L})/gu,
  /\p{Ll}(?![A-Z])\p{Lu}/gu,
  /(?<!\p{L})(?![A-Z])\p{Lu}(?![a-z])\p{Ll}\p{Lu}/gu,
  /[a-z](?![\p{sc=Latin}µ])\p{L}|(?![\p{sc=Latin}µ])\p{L}[a-z]/gu,
  /(?![\0-\x7f])\p{sc=Latin}(?=(?:(?![\0-\x7f])[\p{sc=Latin}\p{S}\p{P}]){3})/gu,
  /[\u2190-\u259f](?=(?![\0-\x7f])\p{sc=Latin})|(?![\0-\x7f])\p{sc=Latin}(?=[\u2190-\u259f])/gu,
  /[\uff61-\uff9f]/g,
];

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
const family = (name: string): string =>
  ({ 'ISO-8859-1': 'windows-1252', 'ISO-8859-8': 'windows-1255', 'ISO-8859-9': 'windows-1254' })[name] ?? name;

function confidences(bytes: Buffer): Map<string, number> {
  // Reversed, so that the best score of a name is the one that stays.
  return new Map(
    analyse(bytes)
      .map(({ name, confidence }) => [family(name), confidence] as const)
      .reverse(),
  );
}

/** chardet's letter statistics are unreliable on short files, so the reading with the fewest oddities goes first. */
function guessLegacyEncoding(sample: Buffer): string {
  const known = confidences(sample);
  const readings = LEGACY_ENCODINGS.map((encoding) => {
    const text = iconv.decode(sample, encoding).slice(0, -1);
    const relative = RELATIVES[encoding];
    const confidence = (relative ? confidences(iconv.encode(text, relative)).get(relative) : known.get(encoding)) ?? 0;
    const oddities = ODDITIES.reduce((sum, pattern) => sum + count(text, pattern), 0);
    const prior = encoding === 'windows-1252' ? 8 : relative ? -4 : 0;
    return { encoding, score: confidence + prior - (400 * oddities) / Math.max(1, count(text, /[^\0-\x7f]/g)) };
  });
  return readings.reduce((best, reading) => (reading.score > best.score ? reading : best)).encoding;
}

/** Unmarked UTF-16 shows itself by zero bytes that keep to one side of each pair. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  let even = 0;
  let odd = 0;
  for (let index = 0; index + 1 < sample.length; index += 2) {
    if (sample[index] === 0 && sample[index + 1] !== 0) even++;
    if (sample[index] !== 0 && sample[index + 1] === 0) odd++;
  }
  if (Math.max(even, odd) < sample.length / 50 + 4 * Math.min(even, odd)) return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

function refuseBinary(text: string): void {
  const sample = text.slice(0, SAMPLE_BYTES).replace(/\0+$/, '');
  if (count(sample, /(?![\t-\r\x7f-\x9f])\p{Cc}/gu) > 2 + sample.length / 25) {
    throw new CarrelError('unsupported-format', 'This is not a PDF, Markdown or text file.');
  }
}

function read(bytes: Buffer, encoding: string, guessed = false): Decoded {
  const text = iconv.decode(bytes, encoding);
  refuseBinary(text);
  if (guessed) return { text, encoding, note: `The file does not name its encoding and was read as ${encoding}.` };
  if (!text.includes('\ufffd')) return { text, encoding };
  return { text, encoding, note: 'Some characters are damaged and appear as \ufffd.' };
}

export function decodeText(data: Uint8Array): Decoded {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  const head = bytes.toString('hex', 0, 4);
  const unicode = MARKS.find(([mark]) => head.startsWith(mark))?.[1] ?? unmarkedUtf16(bytes.subarray(0, SAMPLE_BYTES));
  if (unicode) return read(bytes, unicode);
  if (isUtf8(bytes)) return read(bytes, 'UTF-8');

  // A long file may be plain ASCII for most of its length.
  const start = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1024);
  const sample = bytes.subarray(start, start + SAMPLE_BYTES);
  const asUtf8 = sample.toString();
  if (count(asUtf8, /[^\0-\x7f\ufffd]/g) > 2 * count(asUtf8, /\ufffd/g)) return read(bytes, 'UTF-8');
  return read(bytes, guessLegacyEncoding(sample), true);
}
