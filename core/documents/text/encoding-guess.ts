// Picks the legacy encoding under which a file is the least surprising text in some language. chardet's statistics
// need a few hundred bytes, so they are only one voice. All costs are in nats.
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { type Language, LEGACY_ENCODINGS } from './encoding-languages.ts';

const SAMPLE_BYTES = 8192;
const CONTEXT_BYTES = 40;
const COST = { punctuation: 5.5, everyday: 9.5, foreign: 10, rareIdeograph: 14, invalid: 25 };
const WORTH_OF_CONFIDENCE = 0.03;

const PUNCTUATION = /[’‘“”„–—…€£°«»§©®™•·×±½²³µ¿¡№ºª´\u00a0]/;
const WIDE = /[\u2e80-\ud7ff\uf900-\uff60]/;

/** What text rarely holds, unless it was read in the wrong encoding, and the cost of each occurrence. */
const ODDITIES: [RegExp, number][] = [
  // ASCII is not free, or the second byte of a wide character would be cheaper as a letter.
  [/[a-zA-Z]/g, 2.5],
  [/[@[-`{-~]/g, 5],
  // A symbol within a word.
  [/\p{L}(?![\0-\x7f´])[\p{S}\p{No}§¶†‚„‹›«»¡¿“”•ºª](?=\p{L})/gu, 5],
  // A capital after a small letter, or a small letter after two capitals.
  [/\p{Ll}(?![A-Z])\p{Lu}|(?![a-z])\p{Ll}[A-Z]/gu, 5],
  [/\p{Lu}(?![A-Z])\p{Lu}\p{Ll}|(?![A-Z])\p{Lu}\p{Lu}\p{Ll}/gu, 4],
  // A run of capitals costs once, since whole words are written in them.
  [/(?<!\p{Lu})(?![A-Z])\p{Lu}/gu, 1.5],
  // Two scripts in one word.
  [/[a-zA-Z](?![\p{sc=Latin}µ])\p{L}|(?![\p{sc=Latin}µ])\p{L}(?=[a-zA-Z])/gu, 5],
  // Accented letters are a minority among Latin ones.
  [/(?![\0-\x7f])\p{sc=Latin}(?=(?![\0-\x7f])\p{sc=Latin})/gu, 2],
  [/(?<![a-zA-Z])(?![\0-\x7fºª])\p{sc=Latin}(?![a-zA-Z])/gu, 2.5],
  // A letter's final form within a word, and a mark or a soft sign with nothing to follow.
  [/[ςךםןףץة](?=\p{L})|(?<![\p{L}\p{M}])[\p{M}ьыъЬЫЪ]/gu, 5],
];

const costTables = new Map<Language, Map<string, number>>();

function everydayCharacters([encoding, first, last]: NonNullable<Language['everyday']>): string {
  const bytes: number[] = [];
  for (let lead = first; lead <= last; lead++) {
    for (let trail = encoding === 'Big5' ? 0x40 : 0xa1; trail < 0xff; trail++) bytes.push(lead, trail, 0x20);
  }
  return iconv.decode(Buffer.from(bytes), encoding).replace(/[\0-\u2e7f\ufffd]/g, '');
}

/** Zipf's law over the language's letters. */
function costsOf(language: Language): Map<string, number> {
  const known = costTables.get(language);
  if (known) return known;
  const { letters, everyday } = language;
  const costs = new Map(Array.from(everyday ? everydayCharacters(everyday) : '', (letter) => [letter, COST.everyday]));
  const weight = (rank: number): number => 1 / (rank + 4);
  const total = [...letters].reduce((sum, _, rank) => sum + weight(rank), 0) * (everyday ? 1.5 : 1);
  for (const [rank, letter] of [...letters].entries()) costs.set(letter, Math.log(total / weight(rank)));
  costTables.set(language, costs);
  return costs;
}

function costOfOther(character: string): number {
  if (/[\ufffd\p{Cc}\p{Co}]/u.test(character)) return COST.invalid;
  if (PUNCTUATION.test(character)) return COST.punctuation;
  return WIDE.test(character) ? COST.rareIdeograph : COST.foreign;
}

function surprise(text: string, languages: Language[]): number {
  const characters = [...Map.groupBy(text.match(/[^\0-\x7f]/gu) ?? [], (character) => character)];
  const inLanguage = (language: Language): number => {
    const costs = costsOf(language);
    return characters.reduce((sum, [character, { length }]) => {
      return sum + length * (costs.get(character) ?? costs.get(character.toLowerCase()) ?? costOfOther(character));
    }, language.rarity ?? 0);
  };
  const oddities = ODDITIES.reduce((sum, [pattern, cost]) => sum + cost * (text.match(pattern)?.length ?? 0), 0);
  return oddities + Math.min(...languages.map(inLanguage));
}

/** The lines that are not plain ASCII, since only they tell encodings apart. */
function sampleOf(bytes: Buffer): Buffer {
  const lines: Buffer[] = [];
  let size = 0;
  let end = 0;
  for (let index = 0; index < bytes.length && size < SAMPLE_BYTES; index++) {
    if ((bytes[index] ?? 0) < 0x80) continue;
    const start = Math.max(end, index - CONTEXT_BYTES);
    const rest = bytes.subarray(index, index + SAMPLE_BYTES);
    end = index + (rest.indexOf('\n') + 1 || rest.length);
    lines.push(bytes.subarray(start, end));
    size += end - start;
    index = end - 1;
  }
  return Buffer.concat(lines);
}

/** chardet names a Windows code page only when it meets a byte that the ISO one lacks. */
const WINDOWS_RELATIVES: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-7': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'ISO-8859-9': 'windows-1254',
};

export function guessLegacyEncoding(bytes: Buffer): string {
  const sample = sampleOf(bytes);
  const opinions = analyse(sample);
  const readings = LEGACY_ENCODINGS.map(([encoding, rarity, languages]) => {
    const confidence = opinions.find(({ name }) => [name, WINDOWS_RELATIVES[name]].includes(encoding))?.confidence ?? 0;
    const cost = rarity + surprise(iconv.decode(sample, encoding), languages) - WORTH_OF_CONFIDENCE * confidence;
    return { encoding, cost };
  });
  return readings.reduce((best, reading) => (reading.cost < best.cost ? reading : best)).encoding;
}
