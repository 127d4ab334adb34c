import { CarrelError } from '../../base/errors.ts';
import type { LoadedModel } from '../../engine/types.ts';
import { coverage, plural, terms } from '../../text/words.ts';
import { sentencesOf } from '../cite/support.ts';
import type { PromptParts, Source } from './prompt.ts';

type Room = Pick<LoadedModel, 'kind' | 'contextSize'>;

const REPLY_TOKENS = 1024;
const REASONED_REPLY_TOKENS = 4096;
const MIN_EXCERPT_LENGTH = 40;
/** Far more than any tokenizer packs into a token. It spares counting the whole of a long chat. */
const MOST_CHARACTERS_PER_TOKEN = 16;

/** The longest reply, where the user set no limit. */
const MAX_TOKENS: Record<LoadedModel['kind'], number> = { chat: 8192, 'text-to-text': 256, completion: 128 };
const MAX_REASONED_TOKENS = 32_768;

/** The tokens that a prompt may take while the reply keeps its room. */
export function promptBudget({ kind, contextSize }: Room, maxTokens: number | undefined, thinking = false): number {
  if (kind === 'text-to-text') return contextSize;
  const wanted = maxTokens ?? (thinking ? REASONED_REPLY_TOKENS : Math.min(REPLY_TOKENS, contextSize / 4));
  return contextSize - Math.ceil(Math.min(wanted, contextSize / 2));
}

/** Never more than the context has left, which some servers refuse. */
export function replyLimit(
  { kind, contextSize }: Room,
  promptTokens: number,
  maxTokens: number | undefined,
  thinking = false,
): { tokens: number; fillsContext: boolean } {
  const wanted = maxTokens ?? (thinking ? MAX_REASONED_TOKENS : MAX_TOKENS[kind]);
  const left = kind === 'text-to-text' ? contextSize : contextSize - promptTokens;
  return { tokens: Math.min(wanted, left), fillsContext: left < wanted };
}

/** Takes as little away as it must, and says what. The instructions and the question are never cut. */
export async function fitToContext(
  whole: PromptParts,
  budget: number,
  countTokens: (parts: PromptParts) => Promise<number>,
): Promise<{ parts: PromptParts; notes: string[] }> {
  const fits = async (parts: PromptParts): Promise<boolean> => {
    const length = parts.history.reduce((sum, { question, answer }) => sum + question.length + answer.length, 0);
    return length <= MOST_CHARACTERS_PER_TOKEN * budget && (await countTokens(parts)) <= budget;
  };
  if (await fits(whole)) return { parts: whole, notes: [] };

  const cuts = [...everSmaller(whole)];
  let parts = cuts.pop() ?? whole;
  const least = await countTokens(parts);
  if (least > budget) {
    const others = [whole.system && 'the system prompt', whole.sources[0] && 'the instructions and a passage'];
    const needs = others.some(Boolean) ? `with ${others.filter(Boolean).join(', ')} it needs` : 'it needs';
    throw new CarrelError(
      'prompt-too-long',
      `The question is too long for the model's context: ${needs} ${least} tokens, and there is room for ${budget}. ` +
        'Shorten it, or choose a larger context.',
    );
  }
  for (let low = 0, high = cuts.length; low < high; ) {
    const middle = (low + high) >> 1;
    const candidate = cuts[middle] as PromptParts;
    if (await fits(candidate)) [parts, high] = [candidate, middle];
    else low = middle + 1;
  }
  return { parts, notes: describeCuts(whole, parts) };
}

/** What gives way, in order: old turns, weaker passages, the last turn, then the ends of the best passage. */
function* everSmaller(whole: PromptParts): Generator<PromptParts> {
  const { question, history, sources } = whole;
  for (let from = 1; from < history.length; from++) yield { ...whole, history: history.slice(from) };
  for (let count = sources.length - 1; count > 0; count--) {
    yield { ...whole, history: history.slice(-1), sources: sources.slice(0, count) };
  }
  if (history.length > 0) yield { ...whole, history: [], sources: sources.slice(0, 1) };
  if (!sources[0]) return;
  for (const excerpt of excerpts(sources[0], question)) yield { ...whole, history: [], sources: [excerpt] };
}

/** Ever shorter stretches around the sentence that is closest to the question. */
function* excerpts(source: Source, question: string): Generator<Source> {
  const wanted = terms(question);
  const sentences = sentencesOf(source.text);
  const scores = sentences.map(({ text }) => coverage(wanted, terms(text)));
  const centre = scores.indexOf(Math.max(...scores));
  const excerpt = (start = 0, end = source.text.length): Source => ({
    ...source,
    shown: undefined,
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
