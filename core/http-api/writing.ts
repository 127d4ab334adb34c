// What chat completions and completions share.
import { randomUUID } from 'node:crypto';
import type { Decoding } from '../answer/types.ts';
import { CarrelError } from '../base/errors.ts';
import { withoutUnset } from '../base/unset.ts';
import type { GenerateRequest, Generation, Stats } from '../engine/types.ts';
import type { ModelChoice } from '../models/choice/choose-model.ts';
import { requireModel } from '../models/choice/choose-model.ts';
import { SERVER, type WriterModel } from '../models/choice/writer.ts';
import type { Exchange } from './exchange.ts';
import type { GenerationParameters } from './parameters.ts';
import type { Services } from './services.ts';

/** Far above any real text's average, so that a huge prompt is refused without being tokenised. */
const MOST_CHARACTERS_PER_TOKEN = 64;

export function toDecoding(parameters: GenerationParameters): Decoding {
  const { temperature, top_p, top_k, min_p, presence_penalty, frequency_penalty, seed, stop, max_tokens } = parameters;
  const sampling = withoutUnset({
    temperature,
    topP: top_p,
    topK: top_k && Math.max(0, top_k),
    minP: min_p,
    presencePenalty: presence_penalty,
    frequencyPenalty: frequency_penalty,
    repeatPenalty: parameters.repeat_penalty ?? parameters.repetition_penalty,
  });
  return { sampling, seed, stop, maxTokens: max_tokens };
}

export interface Writing {
  choice: ModelChoice;
  request: Omit<GenerateRequest, 'setup'>;
  signal: AbortSignal;
  /** Is told of the loaded model, and gives the function that takes the text. */
  begin(model: WriterModel): (text: string) => void;
}

export async function write({ models, writer, search }: Services, writing: Writing): Promise<Generation> {
  const { request, signal } = writing;
  using _indexingWaits = search.hold();
  const { setup, notes } = await requireModel(models, writing.choice);
  const model = await writer.load(setup, { signal });
  const { prompt } = request;
  const length = 'raw' in prompt ? prompt.raw.length : JSON.stringify(prompt).length;
  if (length > MOST_CHARACTERS_PER_TOKEN * model.contextSize) {
    const message = `The prompt has about ${length} characters, and the model’s context holds ${model.contextSize} tokens.`;
    throw new CarrelError('prompt-too-long', message);
  }
  const onText = writing.begin(model);
  // Without a limit a reply may fill the context. A server does that by itself.
  const maxTokens = request.maxTokens ?? (setup.weights.target === SERVER ? undefined : model.contextSize);
  const generation = await writer.generate(
    { ...request, setup, maxTokens },
    { signal, onEvent: (event) => event.type === 'text' && onText(event.text) },
  );
  signal.throwIfAborted();
  return { ...generation, notes: [...notes, ...model.notes, ...generation.notes] };
}

export const isCut = ({ finish }: Generation): boolean => finish === 'max-tokens' || finish === 'context-full';

export interface Ending {
  reason: 'stop' | 'length' | 'tool_calls';
  stats?: Stats;
  /** Carrel's own fields, such as `notes`. */
  extras: object;
}

/** Wraps the one choice of a reply, whole or in chunks. */
export class Envelope {
  readonly #exchange: Exchange;
  readonly #head: object;
  readonly #streams: boolean;
  readonly #streamsUsage: boolean;

  constructor(exchange: Exchange, parameters: GenerationParameters, kind: 'chat' | 'text', model: string) {
    this.#exchange = exchange;
    this.#streams = parameters.stream === true;
    this.#streamsUsage = parameters.stream_options?.include_usage === true;
    this.#head = {
      id: `${kind === 'chat' ? 'chatcmpl' : 'cmpl'}-${randomUUID()}`,
      object: kind === 'text' ? 'text_completion' : this.#streams ? 'chat.completion.chunk' : 'chat.completion',
      created: Math.floor(Date.now() / 1000),
      model,
    };
    if (this.#streams) exchange.expectEvents();
  }

  /** Does nothing unless the reply streams. */
  chunk(choice: object, extras: object = {}): void {
    if (!this.#streams) return;
    this.#exchange.send({ ...this.#around(choice), ...(this.#streamsUsage && { usage: null }), ...extras });
  }

  end(choice: { whole: object; last: object }, { reason, stats, extras }: Ending): void {
    const { promptTokens = 0, outputTokens = 0, cachedTokens = 0 } = stats ?? {};
    const usage = {
      prompt_tokens: promptTokens,
      completion_tokens: outputTokens,
      total_tokens: promptTokens + outputTokens,
      prompt_tokens_details: { cached_tokens: cachedTokens },
    };
    if (this.#streams) {
      this.chunk({ ...choice.last, finish_reason: reason }, extras);
      if (this.#streamsUsage) this.#exchange.send({ ...this.#head, choices: [], usage });
      this.#exchange.endEvents();
    } else this.#exchange.reply({ ...this.#around({ ...choice.whole, finish_reason: reason }), usage, ...extras });
  }

  #around(choice: object): object {
    return { ...this.#head, choices: [{ index: 0, logprobs: null, finish_reason: null, ...choice }] };
  }
}
