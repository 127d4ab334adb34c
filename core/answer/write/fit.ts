import { CarrelError } from '../../base/errors.ts';
import type { LoadedModel } from '../../engine/types.ts';
import { coverage, plural, terms } from '../../text/words.ts';
import { sentencesOf } from '../cite/support.ts';
import type { PromptParts, Source } from './prompt.ts';
import { cutPoints } from './recent-turns.ts';

type Room = Pick<LoadedModel, 'kind' | 'contextSize'>;

const REPLY_TOKENS = 1024;
const REASONED_REPLY_TOKENS = 4096;
const HISTORY_SHARE = { alone: 0.9, withSources: 0.65 };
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

/** Takes away what does not fit, and says what. The instructions and the question are never cut. */
export async function fitToContext(
  whole: PromptParts,
  budget: number,
  countTokens: (parts: PromptParts) => Promise<number>,
): Promise<{ parts: PromptParts; notes: string[] }> {
  const fits = async (parts: PromptParts, limit = budget): Promise<boolean> => {
    const length = parts.history.reduce((sum, { question, answer }) => sum + question.length + answer.length, 0);
    return length <= MOST_CHARACTERS_PER_TOKEN * limit && (await countTokens(parts)) <= limit;
  };
  // The turns get a fixed share, so that where they are cut is known before the question and its passages are.
  const room = budget * (whole.sources.length > 0 ? HISTORY_SHARE.withSources : HISTORY_SHARE.alone);
  const points = cutPoints(whole.history, room);
  const from = await firstThat([0, ...points], (point) =>
    fits({ ...whole, history: whole.history.slice(point), question: '', sources: [] }, room),
  );
  const recent = { ...whole, history: whole.history.slice(from) };
  if (await fits(recent)) return { parts: recent, notes: describeCuts(whole, recent) };

  const cuts = [
    recent,
    ...everSmaller(
      whole,
      points.filter((point) => point > from),
    ),
  ];
  const smallest = cuts.at(-1) ?? whole;
  const least = await countTokens(smallest);
  if (least > budget) {
    const others = [whole.system && 'the system prompt', whole.sources[0] && 'the instructions and a passage'];
    const needs = others.some(Boolean) ? `with ${others.filter(Boolean).join(', ')} it needs` : 'it needs';
    throw new CarrelError(
      'prompt-too-long',
      `The question is too long for the model's context: ${needs} ${least} tokens, and there is room for ${budget}. ` +
        'Shorten it, or choose a larger context.',
    );
  }
  const parts = await firstThat(cuts, fits);
  return { parts, notes: describeCuts(whole, parts) };
}

/** By halving, for a test that all later ones pass too. The last is taken untested. */
async function firstThat<Item>(items: Item[], passes: (item: Item) => Promise<boolean>): Promise<Item> {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await passes(items[middle] as Item)) high = middle;
    else low = middle + 1;
  }
  return items[low] as Item;
}

/** What gives way, in order: old turns, weaker passages, the last turn, then the ends of the best passage. */
function* everSmaller(whole: PromptParts, points: number[]): Generator<PromptParts> {
  const { question, history, sources } = whole;
  for (const from of points) yield { ...whole, history: history.slice(from) };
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
