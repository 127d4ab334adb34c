// Only tells English from the rest, which is all that the choice of search models needs.

const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

export const ENGLISH_STOP_WORDS = wordSet(
  `a about an and are as at be been but by can did do does for from had has have how i if in into is it its many me much
   my of on or s so such t than that the their then there these they this to was we were what when where which who whom
   whose why will with would you your`,
);

/** Frequent in the larger languages of the Latin alphabet, and rare in English. */
const FOREIGN_WORDS = wordSet(
  `der die das und ist nicht ein eine einen von mit den dem des zu auf sich wie wer wann welche welcher wird wurde ich
   le la les une est dans pour qui que quel quelle du de au sur pas avec il el los las una por para con del es se como
   che di della sono gli um uma os da het een van niet zijn voor wat hoe och att som det og er ikke til av ja ei oli
   nie jest na jak je od az egy bir ve bu yang dan dengan untuk ini`,
);

const WORD = /[\p{L}\p{M}]+/gu;
const OTHER_SCRIPT = /[^\P{L}\p{Script=Latin}]/gu;
const ACCENTED = /[\u00df-\u024f\u1e00-\u1eff]/;
const READ_CHARACTERS = 600;

/** Whether there are signs of another language than English. Names, numbers and code give none. */
export function isForeign(text: string): boolean {
  const words = text.slice(0, READ_CHARACTERS).normalize('NFC').match(WORD) ?? [];
  const letters = words.join('');
  if ((letters.match(OTHER_SCRIPT)?.length ?? 0) > letters.length / 4) return true;
  // A capital within a text marks a name, such as Los Angeles or Zürich.
  const plain = words
    .map((word, index) => (index === 0 ? word.toLowerCase() : word))
    .filter((word) => !/^\p{Lu}/u.test(word));
  const english = plain.filter((word) => ENGLISH_STOP_WORDS.has(word)).length;
  const foreign = plain.filter((word) => FOREIGN_WORDS.has(word) || ACCENTED.test(word)).length;
  return foreign > english && foreign >= words.length / 20;
}
