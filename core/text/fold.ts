// The keyword index forgets a chunk by folding its text again, so any change to `fold` needs a migration that rebuilds
// the index. For the same reason it names ranges, where Unicode properties would grow with each release of Node.

const NOT_ASCII = /[^\0-\x7f]/;

/** Accents, Hebrew and Arabic vowel points, and invisible characters. The vowel signs of India and Thailand are letters. */
const IGNORED = new RegExp(
  [
    '[\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f\ufe20-\ufe2f\u{e0100}-\u{e01ef}]',
    '[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06dc\u093c]',
    '[\u00ad\u0640\u2060\ufeff\u200c-\u200f]',
  ].join('|'),
  'gu',
);

/** Variants that Unicode does not take apart. */
const PLAIN = new Map(
  'ß:ss ı:i æ:ae œ:oe ø:o ł:l đ:d ð:d ħ:h þ:th ς:σ ٱ:ا ى:ي ی:ي ک:ك ة:ه'
    .split(' ')
    .map((pair) => pair.split(':') as [string, string]),
);
const VARIANT = new RegExp(`[${[...PLAIN.keys()].join('')}]`, 'g');
/** Arabic, Persian, Devanagari and Thai. Each zero is at a multiple of 16, but for Devanagari's. */
const DIGIT = /[\u0660-\u0669\u06f0-\u06f9\u0966-\u096f\u0e50-\u0e59]/g;
/** Where a number meets its footnote mark, power or fraction, which would otherwise become more of its digits. */
const SMALL_DIGITS_EDGE = /(?<=\d)(?=[⁰¹²³⁴-⁹₀-₉¼-¾⅐-⅞])|(?<=[⁰¹²³⁴-⁹₀-₉])(?=\d)/g;
/** Arabic joins "the", and the particles before it, to the word. */
const ARABIC_ARTICLE = /(?<![\u0621-\u064a])(?:[وف]?[بك]?ال|و?لل)(?=[\u0621-\u064a]{2})/g;

const HAN = '\u3005-\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\u{20000}-\u{3ffff}';
const KANA = '\u3041-\u3096\u309d-\u309f\u30a1-\u30fa\u30fc-\u30ff';
/** Korean has spaces, but joins particles to its words. */
const HANGUL = '\uac00-\ud7a3';
const THAI_LAO_BURMESE_KHMER = '\u0e01-\u0e3a\u0e40-\u0e4e\u0e81-\u0ece\u1000-\u103f\u1780-\u17d3';
const UNSPACED_RUN = new RegExp(`[${HAN}${KANA}${HANGUL}${THAI_LAO_BURMESE_KHMER}]+`, 'gu');
const WORD_BY_ITSELF = new RegExp(`[${HAN}${HANGUL}]`, 'u');

/** Overlapping pairs find a word wherever it starts, with no dictionary that could cut question and text differently. */
function inPairs(run: string): string {
  const characters = [...run];
  const pairs = characters.slice(1).map((second, index) => characters[index] + second);
  const singles = characters.filter((character) => characters.length === 1 || WORD_BY_ITSELF.test(character));
  return ` ${[...pairs, ...singles].join(' ')} `;
}

function digitValue(digit: string): string {
  const code = digit.charCodeAt(0);
  return String((code >= 0x966 && code <= 0x96f ? code - 6 : code) % 16);
}

/** Text as the keyword index reads it: without case, accents or width, and with spaces between all of its terms. */
export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  return text
    .toWellFormed()
    .replace(/[™℠]/g, ' ')
    .replace(SMALL_DIGITS_EDGE, ' ')
    .normalize('NFKD')
    .replace(IGNORED, '')
    .toLowerCase()
    .normalize('NFC')
    .replace(VARIANT, (variant) => PLAIN.get(variant) as string)
    .replace(DIGIT, digitValue)
    .replace(ARABIC_ARTICLE, '')
    .replace(UNSPACED_RUN, inPairs);
}
