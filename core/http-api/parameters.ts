// What a request may hold. Anything else is refused by name.
import { z } from 'zod';
import { withoutUnset } from '../base/unset.ts';
import { invalid, Refusal, unsupported } from './refusal.ts';

/** OpenAI's parameters that Carrel lacks, each with the values, as JSON, that ask for nothing. */
const LACKING: Record<string, string[]> = {
  n: ['1'],
  best_of: ['1'],
  logprobs: ['false'],
  top_logprobs: ['0'],
  logit_bias: ['{}'],
  echo: ['false'],
  suffix: ['""'],
  store: ['false'],
  modalities: ['["text"]'],
  service_tier: ['"auto"', '"default"'],
  verbosity: ['"medium"'],
};

const label = z.string().max(1000);
const count = z.int().positive();
const penalty = z.number().min(-2).max(2);
const jsonObject = z.record(z.string(), z.unknown());
const toolName = z
  .string()
  .regex(/^[\w.-]{1,128}$/, 'a name has 1 to 128 letters, digits, dots, dashes or underscores');

const common = { model: label, user: label, safety_identifier: label };
const generation = {
  ...common,
  stream: z.boolean(),
  stream_options: z.strictObject({
    include_usage: z.boolean().nullish(),
    include_obfuscation: z.literal(false).nullish(),
  }),
  max_tokens: count,
  stop: z.preprocess((stop) => [stop].flat(), z.array(label).max(16)),
  seed: z.number().refine(Number.isInteger, 'expected a whole number'),
  temperature: z.number().min(0).max(2),
  top_p: z.number().min(0).max(1),
  presence_penalty: penalty,
  frequency_penalty: penalty,
  // These are llama-server's and vLLM's.
  top_k: z.int().min(-1),
  min_p: z.number().min(0).max(1),
  repeat_penalty: z.number().positive(),
  repetition_penalty: z.number().positive(),
};

const part = z.discriminatedUnion(
  'type',
  [
    z.object({ type: z.literal('text'), text: z.string() }),
    z.object({ type: z.literal('refusal'), refusal: z.string() }),
  ],
  'only text is supported, not images, audio or files',
);
const content = z
  .preprocess((given) => (typeof given === 'string' ? [{ type: 'text', text: given }] : given), z.array(part))
  .transform((parts) => parts.map((each) => (each.type === 'text' ? each.text : each.refusal)).join('\n'));

/** Not strict: clients send an earlier reply back with whatever they have added to it. */
const message = z.discriminatedUnion('role', [
  z.object({ role: z.enum(['system', 'developer']), content }),
  z.object({ role: z.literal('user'), content, name: label.nullish() }),
  z.object({
    role: z.literal('assistant'),
    content: content.nullish(),
    tool_calls: z.array(z.object({ id: label, function: z.object({ name: label, arguments: z.string() }) })).nullish(),
  }),
  z.object({ role: z.literal('tool'), content, tool_call_id: label }),
]);

const described = { description: z.string().nullish(), strict: z.boolean().nullish() };
const tool = z.object({
  type: z.literal('function'),
  function: z.object({ name: toolName, parameters: jsonObject.nullish(), ...described }),
});

export const chatParameters = z
  .strictObject({
    ...generation,
    max_completion_tokens: count,
    response_format: z.discriminatedUnion('type', [
      z.strictObject({ type: z.enum(['text', 'json_object']) }),
      z.strictObject({
        type: z.literal('json_schema'),
        json_schema: z.strictObject({ name: label.optional(), schema: jsonObject, ...described }),
      }),
    ]),
    tools: z.array(tool).max(128),
    tool_choice: z.union([
      z.enum(['none', 'auto', 'required']),
      z.object({ type: z.literal('function'), function: z.object({ name: toolName }) }),
    ]),
    parallel_tool_calls: z.boolean(),
    reasoning_effort: z.enum(['none', 'minimal', 'low', 'medium', 'high', 'xhigh']),
    chat_template_kwargs: z.strictObject({ enable_thinking: z.boolean().optional() }),
    // Labels, which change no reply.
    metadata: jsonObject,
    prompt_cache_key: label,
    library: z.boolean(),
    collection: z.preprocess((names) => [names].flat(), z.array(label).min(1).max(100)),
  })
  .partial()
  .extend({ messages: z.array(message).min(1).max(10_000) });

const texts = (most: number, tooMany: string) =>
  z.preprocess(
    (given) => (typeof given === 'string' ? [given] : given),
    z.array(z.string('expected text; token ids are not supported')).min(1).max(most, tooMany),
  );

export const completionParameters = z
  .strictObject(generation)
  .partial()
  .extend({ prompt: texts(1, 'send one prompt at a time') });

export const embeddingParameters = z
  .strictObject({ ...common, encoding_format: z.enum(['float', 'base64']), dimensions: count, truncate: z.boolean() })
  .partial()
  .extend({ input: texts(2048, 'send 2,048 texts at most') });

export type ChatParameters = z.infer<typeof chatParameters>;
export type GenerationParameters = Omit<z.infer<typeof completionParameters>, 'prompt'>;

/** A parameter that is `null` counts as absent. */
export function readParameters<Schema extends z.ZodType>(schema: Schema, body: unknown): z.infer<Schema> {
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new Refusal(400, 'invalid_json', 'The request’s body must be a JSON object.');
  }
  const given = Object.entries(withoutUnset(body)).filter(([name, value]) => {
    const harmless = Object.hasOwn(LACKING, name) && LACKING[name];
    if (!harmless || harmless.includes(JSON.stringify(value))) return !harmless;
    throw unsupported(name, `it can only be ${harmless.join(' or ')}.`);
  });
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  if (issue.code === 'unrecognized_keys') {
    throw unsupported(
      z.core.toDotPath([...issue.path, issue.keys[0]?.slice(0, 100) ?? '']),
      'Carrel does not have it.',
    );
  }
  throw invalid(z.core.toDotPath(issue.path), `${issue.message.replace(/^Invalid \w+: /, '')}.`);
}
