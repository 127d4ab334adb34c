// A chat completion that answers from the library, as the window does.

import type { AnswerEvent } from '../answer/answer.ts';
import type { AnswerRequest, Exchange } from '../answer/types.ts';
import { toFailure } from '../base/errors.ts';
import type { ChatReply } from './chat-reply.ts';
import { toTurns, wantsReasoning } from './conversation.ts';
import { citationSchema, scopeOfCollections } from './documents.ts';
import type { ChatParameters } from './parameters.ts';
import { invalid, Refusal, unsupported } from './refusal.ts';
import type { Services } from './services.ts';

const CITATION_MARK = / ?\[\d+\]/g;

export function toQuestion({ library }: Services, parameters: ChatParameters): Omit<AnswerRequest, 'model'> {
  const { tools = [], tool_choice, response_format: format, collection } = parameters;
  const reason = 'an answer from documents is plain text with citations.';
  if (tools.length > 0 && tool_choice !== 'none') throw unsupported('tools', reason);
  if (format && format.type !== 'text') throw unsupported('response_format', reason);

  const system: string[] = [];
  const history: Exchange[] = [];
  let asked: string[] = [];
  for (const { role, text } of toTurns(parameters)) {
    if (role === 'tool') throw unsupported('messages', 'an answer from documents cannot use the results of tools.');
    if (role === 'assistant') {
      history.push({ question: asked.join('\n\n'), answer: text.replace(CITATION_MARK, '') });
      asked = [];
    } else (role === 'system' ? system : asked).push(text);
  }
  if (asked.length === 0) throw invalid('messages', 'the last message must be the user’s question.');
  const request = { question: asked.join('\n\n'), history, system: system.join('\n\n') };
  try {
    const scope = scopeOfCollections(library, collection);
    return { ...request, thinking: wantsReasoning(parameters), sources: 'documents', scope };
  } catch (error) {
    throw new Refusal(404, 'collection_not_found', toFailure(error).message, 'collection');
  }
}

/** The text is sent once it is whole, because checking its citations may change it. */
export async function answerFromDocuments(
  { answerer }: Services,
  request: AnswerRequest,
  reply: ChatReply,
  signal: AbortSignal,
): Promise<void> {
  const onEvent = (event: AnswerEvent): void => {
    if (event.type === 'reasoning') reply.reason(event.text);
  };
  const { text, citations, abstained, notes, stats, isCut } = await answerer.answer(request, { signal, onEvent });
  signal.throwIfAborted();
  reply.add({ type: 'text', text });
  reply.end({
    reason: isCut ? 'length' : 'stop',
    stats,
    extras: { citations: citations.map((citation) => citationSchema.parse(citation)), abstained, notes },
  });
}
