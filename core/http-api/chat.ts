import { isShort } from '../engine/interludes.ts';
import { ReasoningSplitter, type ReplyPart } from '../engine/reasoning.ts';
import { CallSplitter } from '../engine/tools/call-splitter.ts';
import { RELAYED_CALLS } from '../engine/tools/call-syntax.ts';
import type { WriterModel } from '../models/choice/writer.ts';
import { ChatReply } from './chat-reply.ts';
import { answerFromDocuments, toQuestion } from './cited-chat.ts';
import { toConversation } from './conversation.ts';
import type { Exchange } from './exchange.ts';
import { chatParameters, readParameters } from './parameters.ts';
import { unsupported } from './refusal.ts';
import { writerNamed } from './served-models.ts';
import type { InTurn, Services } from './services.ts';
import { Envelope, isCut, toDecoding, write } from './writing.ts';

export async function chat(services: Services, exchange: Exchange, inTurn: InTurn): Promise<void> {
  const parameters = readParameters(chatParameters, await exchange.readJson());
  const { signal } = exchange;
  const { name, choice } = await writerNamed(services, parameters.model);
  const decoding = toDecoding({ ...parameters, max_tokens: parameters.max_completion_tokens ?? parameters.max_tokens });
  const reply = new ChatReply(new Envelope(exchange, parameters, 'chat', name));
  if (parameters.library || parameters.collection) {
    const question = { ...toQuestion(services, parameters), model: choice, decoding };
    return inTurn(parameters, () => answerFromDocuments(services, question, reply, signal));
  }

  const { prompt, format, notes } = toConversation(parameters);
  const thoughts = new ReasoningSplitter();
  let calls: CallSplitter | undefined;
  const pass = ({ reasoning, text }: ReplyPart): void => {
    reply.reason(reasoning);
    for (const part of calls?.push(text) ?? [{ type: 'text', text }]) reply.add(part);
  };
  const begin = (model: WriterModel): ((text: string) => void) => {
    if (prompt.thinking && model.canThink === false) {
      const param = parameters.reasoning_effort ? 'reasoning_effort' : 'chat_template_kwargs.enable_thinking';
      throw unsupported(param, `${model.name} does not reason.`);
    }
    const names = prompt.tools.map((tool) => tool.name);
    if (names.length > 0) calls = new CallSplitter(model.callSyntax ?? RELAYED_CALLS, names);
    return (text) => pass(thoughts.push(text));
  };

  const request = { ...decoding, prompt, format };
  const generation = await inTurn(
    parameters,
    () => write(services, { choice, request, signal, begin }),
    isShort(request),
  );
  pass(thoughts.end());
  for (const part of calls?.end() ?? []) reply.add(part);
  const extras = { notes: [...notes, ...generation.notes] };
  reply.end({ reason: isCut(generation) ? 'length' : 'stop', stats: generation.stats, extras });
}
