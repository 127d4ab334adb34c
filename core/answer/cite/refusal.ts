// Tells when a model says that the passages hold no answer. Other languages are caught by having no support.
import { words } from '../../text/words.ts';

const NOT = String.raw`(?:\b(?:no|not|never|cannot|unable|nothing|insufficient)\b|n['’]t\b)`;
const SOURCE = String.raw`(?:texts?|passages?|documents?|context|excerpts?|quotations?|information|sources?)\b`;
const TELLING = String.raw`(?:mention\w*|specif(?:y|ie[sd])|stated?|say|indicat\w+|determined?|find|found|know|answer(?:ed)?|information)\b`;

const REFUSALS = [
  // "It is not explicitly stated", "I could not find", "There is no information".
  String.raw`${NOT}(?: \w+){0,3} ${TELLING}`,
  // "The text provided does not contain".
  String.raw`\b(?:the|these|your|this) (?:\w+ )?${SOURCE}(?: \w+){0,2} ?${NOT}`,
  // "Its address is not in the given text".
  String.raw`${NOT}(?: \w+){0,2} in (?:the|these|your) (?:\w+ )?${SOURCE}`,
].map((pattern) => new RegExp(pattern, 'i'));

/** A document's own "Do not share information" is no refusal. T5 models learnt their one word from SQuAD. */
export function isRefusal(sentence: string, quotes: string[] = []): boolean {
  if (words(sentence).join() === 'unanswerable') return true;
  // In "The text says that dogs are not allowed", only the first part is the model's own.
  const own = sentence.split(/(?<!not |n['’]t )\b(?:says|states|mentions|indicates)\b/i)[0] ?? '';
  return REFUSALS.some((refusal) => refusal.test(own) && !quotes.some((quote) => refusal.test(quote)));
}
