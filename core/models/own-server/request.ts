import { withoutUnset } from '../../base/unset.ts';
import type { ChatTurn, GenerateRequest, Prompt, ReplyFormat, Tool } from '../../engine/types.ts';

/** The shapes of control tokens in common chat templates. */
const CONTROL_TOKEN = /<(?=[|｜][^\s<>]{1,40}>|\/?s>|\w+_of_turn>|[be]os>)|\[(?=\/?(?:INST|SYSTEM_PROMPT)\])/g;
const TOKENS_PER_TURN = 12;
/** About what Qwen's vision models take for a figure. */
const TOKENS_PER_IMAGE = 1000;

/** The server's tokenizer is out of reach, so a zero-width space breaks up whatever could end a turn there. */
const quote = (text: string): string => text.replace(CONTROL_TOKEN, '$&\u200b');

/** Errs high: every digit, sign and letter beyond ASCII counts as a token. */
export function estimateTokens(prompt: Prompt): number {
  const texts = 'raw' in prompt ? [prompt.raw] : prompt.turns.map(({ text }) => text);
  const images = 'raw' in prompt ? [] : prompt.turns.flatMap((turn) => turn.images ?? []);
  return texts.reduce(
    (total, text) => total + TOKENS_PER_TURN + (text.match(/[a-z]{1,5}|[^ ]/giu)?.length ?? 0),
    images.length * TOKENS_PER_IMAGE,
  );
}

export function toServerRequest(model: string, request: GenerateRequest): { route: string; body: object } {
  const { prompt, sampling = {}, seed, maxTokens, stop } = request;
  const body = withoutUnset({
    model,
    stream: true,
    stream_options: { include_usage: true },
    seed,
    max_tokens: maxTokens,
    stop: stop?.length ? stop : undefined,
    temperature: sampling.temperature,
    top_k: sampling.topK,
    top_p: sampling.topP,
    min_p: sampling.minP,
    presence_penalty: sampling.presencePenalty,
    frequency_penalty: sampling.frequencyPenalty,
    // llama-server's name for it, and vLLM's.
    repeat_penalty: sampling.repeatPenalty,
    repetition_penalty: sampling.repeatPenalty,
  });
  if ('raw' in prompt) return { route: 'completions', body: { ...body, prompt: prompt.raw } };
  const messages = prompt.turns.map(toMessage);
  const chat_template_kwargs = { enable_thinking: prompt.thinking === true };
  return {
    route: 'chat/completions',
    body: { ...body, messages, chat_template_kwargs, ...toFormat(request.format, prompt.tools) },
  };
}

function toImagePart(image: Uint8Array): object {
  const type = image[0] === 0xff ? 'jpeg' : 'png';
  return {
    type: 'image_url',
    image_url: { url: `data:image/${type};base64,${Buffer.from(image).toString('base64')}` },
  };
}

function toMessage({ role, text, images, calls, callId }: ChatTurn): object {
  const tool_calls = calls?.map(({ id, name, arguments: given }) => ({
    id,
    type: 'function',
    function: { name: quote(name), arguments: quote(JSON.stringify(given)) },
  }));
  const content = images?.length ? [...images.map(toImagePart), { type: 'text', text: quote(text) }] : quote(text);
  return { role, content, tool_calls, tool_call_id: callId };
}

/** A named tool is sent as the only one, because llama-server takes no name as its choice. */
function toFormat({ schema, toolChoice = 'auto', oneCall }: ReplyFormat = {}, tools: Tool[] = []): object {
  const response_format = schema && { type: 'json_schema', json_schema: { name: 'reply', schema } };
  const named = typeof toolChoice === 'object' && toolChoice.name;
  const offered = tools.filter(({ name }) => !named || name === named);
  if (offered.length === 0) return { response_format };
  return {
    response_format,
    tools: offered.map((tool) => ({ type: 'function', function: JSON.parse(quote(JSON.stringify(tool))) })),
    tool_choice: named ? 'required' : toolChoice,
    parallel_tool_calls: !(named || oneCall),
  };
}
