import type { Stats } from '../../engine/types.ts';
import type { WriterModel } from '../../models/choice/writer.ts';
import type { ContextUse } from '../answer.ts';
import type { PromptParts } from './prompt.ts';

/** Each part costs what the prompt would save without it. The rest, with the template's own text, is instructions. */
export async function measureContext(
  parts: PromptParts,
  countTokens: (candidates: PromptParts[]) => Promise<number[]>,
): Promise<ContextUse['tokens']> {
  const alone = { ...parts, history: [] };
  const emptied = {
    ...alone,
    sources: parts.sources.map((source) => ({ ...source, heading: '', text: '', shown: undefined })),
  };
  const counts = await countTokens([parts, alone, emptied, { ...emptied, question: '' }]);
  const [whole = 0, withoutHistory = 0, withoutPassages = 0, instructions = 0] = counts;
  return {
    instructions,
    history: whole - withoutHistory,
    passages: withoutHistory - withoutPassages,
    question: withoutPassages - instructions,
    reply: 0,
  };
}

/** A server's tokens were estimated, so the parts are scaled to what it reported. */
export function withReply(use: ContextUse, stats: Stats, kind: WriterModel['kind']): ContextUse {
  const { instructions, history, passages, question } = use.tokens;
  const counted = instructions + history + passages + question;
  const total = stats.promptTokens || counted;
  const scale = (tokens: number): number => Math.floor((tokens * total) / Math.max(counted, 1));
  const parts = { history: scale(history), passages: scale(passages), question: scale(question) };
  const rest = total - parts.history - parts.passages - parts.question;
  // An encoder and decoder writes into a context of its own.
  return { ...use, tokens: { instructions: rest, ...parts, reply: kind === 'text-to-text' ? 0 : stats.outputTokens } };
}
