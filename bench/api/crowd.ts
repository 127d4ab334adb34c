// 200 requests at once from 20 clients, of every kind, a tenth of them cancelled.
import OpenAI from 'openai';

const [CLIENTS, REQUESTS_EACH] = [20, 10];
const SCHEMA = { type: 'object', properties: { sure: { type: 'boolean' } }, required: ['sure'] };
const LONG_STORY = 'Write a very long story about a miller.';

const asking = (content: string) => ({
  model: 'smollm2',
  messages: [{ role: 'user' as const, content }],
  max_tokens: 2,
  temperature: 0,
});

function check(holds: unknown, kind: string): 'ended' {
  if (!holds) throw new Error(`A wrong reply to ${kind}.`);
  return 'ended';
}

async function send(client: OpenAI, user: string, kind: number): Promise<'ended'> {
  const request = { ...asking('Hi'), user };
  if (kind === 0) {
    const { data } = await client.embeddings.create({ model: 'embedder', input: user, user });
    return check(data[0]?.embedding.length === 384, 'embeddings');
  }
  if (kind === 1) {
    const { choices } = await client.completions.create({ model: 'smollm2', prompt: 'One,', max_tokens: 2, user });
    return check(choices[0]?.finish_reason, 'a completion');
  }
  if (kind === 2) {
    const { choices } = await client.chat.completions.stream(request).finalChatCompletion();
    return check(choices[0]?.message.content, 'a stream');
  }
  const tools = [{ type: 'function' as const, function: { name: 'agree', parameters: SCHEMA } }];
  const constraint =
    kind === 3 && (user === 'client 0' ? { tools } : { response_format: { type: 'json_object' as const } });
  const { choices, usage } = await client.chat.completions.create({ ...request, ...constraint });
  return check(choices[0]?.finish_reason && usage?.completion_tokens, 'a chat');
}

/** Left running, it would write for minutes. */
async function abandon(client: OpenAI, user: string, when: Promise<unknown> | 'running'): Promise<'cancelled'> {
  const stop = new AbortController();
  if (when !== 'running') void when.finally(() => stop.abort()).catch(() => {});
  const request = { ...asking(LONG_STORY), max_tokens: 2000, stream: true as const, user };
  try {
    for await (const _ of await client.chat.completions.create(request, { signal: stop.signal })) stop.abort();
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  }
  check(stop.signal.aborted, 'a request that was to be cancelled');
  return 'cancelled';
}

export async function sendCrowd(baseURL: string, apiKey: string): Promise<{ ended: number; cancelled: number }> {
  const requests = Array.from({ length: CLIENTS }, (_, index) => {
    const client = new OpenAI({ baseURL, apiKey, maxRetries: 0 });
    const user = `client ${index}`;
    const sent = Array.from({ length: REQUESTS_EACH - 1 }, (_, kind) => send(client, user, kind));
    // Half give up while they wait behind their own requests, and half at their first word.
    return [...sent, abandon(client, user, index % 2 === 0 ? (sent[2] as Promise<unknown>) : 'running')];
  });
  const outcomes = await Promise.all(requests.flat());
  const ended = outcomes.filter((outcome) => outcome === 'ended').length;
  return { ended, cancelled: outcomes.length - ended };
}
