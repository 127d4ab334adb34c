/** English words that say nothing about a topic. */
const FUNCTION_WORDS = new Set(
  `a about after again all also am an and any are as at be because been before being but by can could did do does done
  else explain for from give had has have he her here hers him his how i if in into is it its just know many me more
  most much my no not of ok okay on one or other our out please say she should so some such tell than thanks that the
  their theirs them then there these they this those to us was we were what when where which who whom whose why will
  with would yes you your s t`.split(/\s+/),
);

// Scripts without spaces count a character as a word.
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[[\p{L}\p{M}\p{N}]--[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]]+/gv;

const CAPITALISED = /\p{Lu}[\p{L}\p{N}&-]*(?: (?:of |the |de |van |von )*\p{Lu}[\p{L}\p{N}&-]*)*/gu;

export function isFunctionWord(word: string): boolean {
  return FUNCTION_WORDS.has(word.toLowerCase());
}

/** A run of raised digits, of lowered ones, or a fraction in one character. */
const SMALL_NUMBER = /[⁰¹²³⁴-⁹]+|[₀-₉]+|[¼-¾⅐-⅞]/g;

/** Unicode's plain forms would make 4501 of 450¹, and 11⁄2 of 1½. A mark that is no space keeps the numbers apart. */
export function withNumbersApart(text: string): string {
  return text.replace(SMALL_NUMBER, (small, at: number) => {
    const follows = /\p{N}[.,]?$/u.test(text.slice(Math.max(0, at - 2), at));
    const precedes = /^[.,]?\d/.test(text.slice(at + small.length, at + small.length + 2));
    return `${follows ? '^' : ''}${small}${precedes ? '^' : ''}`;
  });
}

/** Lower case and without accents, since small models often lose them. */
export function words(text: string): string[] {
  return withNumbersApart(text).normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().match(WORD) ?? [];
}

/** The distinct words that carry meaning, with plain English endings removed. */
export function terms(text: string): Set<string> {
  const meaningful = words(text).filter((word) => !FUNCTION_WORDS.has(word));
  return new Set(meaningful.map((word) => word.replace(/(?<=\p{L}{3})(?:ing|ed|es|s|e)$/u, '')));
}

/** Words with which a reply speaks of its sources, and not of its subject. */
const OF_SOURCES = terms('according answer based document mentioned passage provided question says stated text');

/** What a reply says that its question did not. */
export function addedTerms(reply: string, question: string): Set<string> {
  return terms(reply).difference(terms(question)).difference(OF_SOURCES);
}

/** The share of `wanted` that is in `found`; 0 when nothing is wanted. */
export function coverage(wanted: Set<string>, found: Set<string>): number {
  return wanted.size === 0 ? 0 : wanted.intersection(found).size / wanted.size;
}

/** Capitalised phrases. A lone word that opens a sentence may be capitalised for that reason only, and is left out. */
export function names(text: string): string[] {
  return [...text.matchAll(CAPITALISED)].flatMap(({ 0: phrase, index }) => {
    const parts = phrase.split(' ');
    const start = parts.findIndex((part) => !isFunctionWord(part));
    const opensSentence = /(?:^|[.?!] )$/.test(text.slice(Math.max(0, index - 2), index));
    return start < 0 || (opensSentence && parts.length === 1) ? [] : [parts.slice(start).join(' ')];
  });
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
