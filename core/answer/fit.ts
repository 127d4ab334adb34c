import type { LoadedModel } from '../engine/types.ts';
import { CarrelError } from '../errors.ts';
import type { PromptParts, Source } from './prompt.ts';
import { sentencesOf } from './support.ts';
import { coverage, plural, terms } from './words.ts';

const REPLY_TOKENS = 1024;
const MIN_EXCERPT_LENGTH = 40;

/** The longest reply, where the user set no limit. */
export const MAX_TOKENS: Record<LoadedModel['kind'], number> = { chat: 2048, 'text-to-text': 256, completion: 128 };

/** The tokens that a prompt may take while the reply keeps its room. */
export function promptBudget(
  { kind, contextSize }: Pick<LoadedModel, 'kind' | 'contextSize'>,
  maxTokens: number | undefined,
): number {
  if (kind === 'text-to-text') return contextSize;
  const reply = maxTokens ? Math.min(maxTokens, contextSize / 2) : Math.min(REPLY_TOKENS, contextSize / 4);
  return contextSize - Math.ceil(reply);
}

/** Takes as little away as it must, and says what. The instructions and the question are never cut. */
export async function fitToContext(
  whole: PromptParts,
  budget: number,
  countTokens: (parts: PromptParts) => Promise<number>,
): Promise<{ parts: PromptParts; notes: string[] }> {
  if ((await countTokens(whole)) <= budget) return { parts: whole, notes: [] };

  const cuts = [...everSmaller(whole)];
  let parts = cuts.pop() ?? whole;
  const least = await countTokens(parts);
  if (least > budget) {
    const needs = whole.sources.length > 0 ? 'with the instructions and a passage it needs' : 'it needs';
    throw new CarrelError(
      'prompt-too-long',
      `The question is too long for the model's context: ${needs} ${least} tokens, and there is room for ${budget}. ` +
        'Shorten it, or choose a larger context.',
    );
  }
  for (let low = 0, high = cuts.length; low < high; ) {
    const middle = (low + high) >> 1;
    const candidate = cuts[middle] as PromptParts;
    if ((await countTokens(candidate)) <= budget) [parts, high] = [candidate, middle];
    else low = middle + 1;
  }
  return { parts, notes: describeCuts(whole, parts) };
}

/** What gives way, in order: old turns, weaker passages, the last turn, then the ends of the best passage. */
function* everSmaller({ question, history, sources }: PromptParts): Generator<PromptParts> {
  for (let from = 1; from < history.length; from++) yield { question, history: history.slice(from), sources };
  for (let count = sources.length - 1; count > 0; count--) {
    yield { question, history: history.slice(-1), sources: sources.slice(0, count) };
  }
  if (history.length > 0) yield { question, history: [], sources: sources.slice(0, 1) };
  if (!sources[0]) return;
  for (const excerpt of excerpts(sources[0], question)) yield { question, history: [], sources: [excerpt] };
}

/** Ever shorter stretches around the sentence that is closest to the question. */
function* excerpts(source: Source, question: string): Generator<Source> {
  const wanted = terms(question);
  const sentences = sentencesOf(source.text);
  const scores = sentences.map(({ text }) => coverage(wanted, terms(text)));
  const centre = scores.indexOf(Math.max(...scores));
  const excerpt = (start = 0, end = source.text.length): Source => ({
    ...source,
    text: source.text.slice(start, end),
    start: source.start + start,
    end: source.start + end,
  });
  for (let first = 0, last = sentences.length - 1; first < last; ) {
    if (centre - first > last - centre) first++;
    else last--;
    yield excerpt(sentences[first]?.start, sentences[last]?.end);
  }
  const { start = 0, text = '' } = sentences[centre] ?? {};
  for (let length = text.length >> 1; length >= MIN_EXCERPT_LENGTH; length >>= 1) {
    yield excerpt(start, start + length - (text.slice(0, length).isWellFormed() ? 0 : 1));
  }
}

function describeCuts(whole: PromptParts, kept: PromptParts): string[] {
  const turns = whole.history.length - kept.history.length;
  const passages = whole.sources.length - kept.sources.length;
  const cuts = [
    turns > 0 && `the oldest ${turns === 1 ? 'turn of this chat was' : `${turns} turns of this chat were`} left out`,
    passages > 0 && `${plural(passages, 'less relevant passage')} of the ${whole.sources.length} found had to give way`,
    kept.sources[0]?.text !== whole.sources[0]?.text && 'only part of the best passage was read',
  ];
  return cuts.filter(Boolean).map((cut) => `To fit the model's context, ${cut}.`);
}
