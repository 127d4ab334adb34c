// Tells a hyphen that only breaks a word at the margin from one that belongs to the word.

export interface Spelling {
  /** The document's own words, without the halves of those that a line's end has cut. */
  words: Set<string>;
  /** Whether its typesetter breaks words at all. */
  hyphenates: boolean;
}

/** Without its hyphen, each of these is another word. */
const HOMOGRAPH =
  /^(?:re-(?:sign|cover|creat|form|sent|sort|serv|leas|count|press|treat|pos|coll|lay|mark|pair|prov|search|solv|strain|fus|fund|bound|dress|place)|co-op$|un-ionis|un-ioniz)/;
/** These begin compounds far more often than they are a word's first syllables. */
const COMPOUND_HEAD =
  /^(?:self|well|ill|non|half|full|long|short|high|low|cross|third|first|second|two|three|four|five|(?:twen|thir|for|fif|six|seven|eigh|nine)ty)$/;
const COMPOUND_TAIL = /^(?:based|term|time|free|related|specific|owned|known|level|scale|year|day|month|old)$/;
/** No word is spelled so. */
const ENDING =
  /^(?:[ts]ions?|[ts]ional|\p{L}?ings?|ments?|ness|ly|ity|ities|ties|t?ures?|t?ives?|[ae]nces?|ous|bles?|er|est|ed)$/u;
const FEWEST_BREAKS = 3;

/** Undefined where neither the halves nor the rest of the document tell. */
function isBreak(head: string, tail: string, words: Set<string>): boolean | undefined {
  if (words.has(`${head}-${tail}`)) return false;
  if (HOMOGRAPH.test(`${head}-${tail}`)) return undefined;
  if (words.has(head + tail)) return true;
  if (words.has(head) && words.has(tail)) return false;
  const isEnding = ENDING.test(tail) && !/^[krsw]ings?$/.test(tail);
  if (isEnding) return true;
  if (COMPOUND_HEAD.test(head) || COMPOUND_TAIL.test(tail)) return false;
  // As in "ef-fect" and "ac-count".
  return /^[aeiou]([^aeioun])-\1/.test(`${head}-${tail}`) ? true : undefined;
}

export function spellingOf(lines: { text: string }[]): Spelling {
  const text = lines.map((line) => line.text).join('\n');
  const all = text.toLowerCase().match(/\p{L}+(?:-\n?\p{L}+)*/gu) ?? [];
  const words = new Set(all.filter((word) => !word.includes('\n')).flatMap((word) => [word, ...word.split('-')]));
  const verdicts = all.flatMap((word) => {
    const [, head, tail] = /(\p{L}+)-\n(\p{L}+)/u.exec(word.includes('\n') ? word : '') ?? [];
    return head && tail ? [isBreak(head, tail, words)] : [];
  });
  const proven = verdicts.filter((verdict) => verdict).length;
  const possible = verdicts.filter((verdict) => verdict !== false).length;
  const isFrequent = possible >= FEWEST_BREAKS && possible > lines.length / 25;
  return { words, hyphenates: isFrequent || proven > verdicts.length / 4 };
}

/** In doubt the hyphen stays, as the page shows it. */
export function isSoftHyphen(line: string, next: string, { words, hyphenates }: Spelling): boolean {
  if (!line.endsWith('-')) return false;
  const head = /\p{L}+(?=-$)/u.exec(line.slice(-40))?.[0].toLowerCase();
  const tail = /^\p{Ll}+/u.exec(next)?.[0];
  if (!head || !tail) return false;
  return isBreak(head, tail, words) ?? (hyphenates && (words.has(head + tail) || !HOMOGRAPH.test(`${head}-${tail}`)));
}
