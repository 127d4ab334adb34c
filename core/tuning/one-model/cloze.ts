// Questions that take no model to write: a sentence with a name blanked, which a neighbouring passage also holds.

import { splitSentences } from '../../text/sentences.ts';
import { names } from '../../text/words.ts';

export interface Cloze {
  question: string;
  answer: string;
  /** The index of the passage to be found. */
  positive: number;
}

const REACH = 2;
const LONGEST_SENTENCE = 250;

const entitiesIn = (text: string): Set<string> => new Set([...names(text), ...(text.match(/\b\d{3,}\b/g) ?? [])]);

/** Of the passages around `source`, the positive is the one that shares most of the sentence's other entities. */
export function clozeFrom(passages: string[], source: number): Cloze | undefined {
  const text = passages[source] ?? '';
  const around = [...passages.keys()].filter((at) => at !== source && Math.abs(at - source) <= REACH);
  const found = splitSentences(text)
    .filter(({ start, end }) => end - start <= LONGEST_SENTENCE)
    .flatMap(({ start, end }) => {
      const sentence = text.slice(start, end);
      const own = entitiesIn(sentence);
      return around.map((positive) => ({
        sentence,
        positive,
        shared: [...own.intersection(entitiesIn(passages[positive] ?? ''))],
      }));
    })
    .sort((a, b) => b.shared.length - a.shared.length)[0];
  const [answer, other] = found?.shared ?? [];
  return found && answer && other
    ? { question: `Fill in the blank: ${found.sentence.replaceAll(answer, '___')}`, answer, positive: found.positive }
    : undefined;
}
