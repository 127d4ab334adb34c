// OpenAI's own client against the real core, with real models.
import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import OpenAI from 'openai';
import { zodFunction, zodResponseFormat } from 'openai/helpers/zod';
import { afterAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { sendCrowd } from '../../bench/api/crowd.ts';
import { openCarrel } from '../app/carrel.ts';
import { ask, call } from '../app/testing/client.ts';
import { LAST_EVENTS, startServer, toDelta } from '../models/own-server/stand-in.ts';
import { testModel, testModelsFolder } from '../models/testing.ts';
import { openStore } from '../store/store.ts';
import { absentKeychain } from '../store/testing.ts';
import { freePort, takePort } from './testing.ts';

const home = mkdtempSync(join(tmpdir(), 'carrel api '));
(await openStore({ home, keychain: absentKeychain })).close();
const open = () => openCarrel({ paths: { home, models: testModelsFolder } });
let core = await open();
const atFirst = await call(core, 'api.status');
await call(core, 'settings.set', { target: 'smollm2', draft: 'lookup', contextSize: 2048 });
const { url, key, port } = await call(core, 'api.set', { enabled: true, port: await freePort() });
const client = new OpenAI({ baseURL: url, apiKey: key, maxRetries: 0 });

afterAll(async () => {
  await core.close();
  rmSync(home, { recursive: true });
});

const user = (content) => ({ role: 'user', content });
const asking = (content, rest) => ({
  model: 'current',
  messages: [user(content)],
  temperature: 0,
  max_tokens: 8,
  ...rest,
});
const chat = (content, rest) => client.chat.completions.create(asking(content, rest));
const isIdle = () => expect.poll(async () => (await call(core, 'api.status')).requests, { timeout: 20_000 }).toBe(0);
const place = z.object({ city: z.string().max(20), unit: z.enum(['celsius', 'fahrenheit']) });
const weather = zodFunction({ name: 'get_weather', description: 'The weather in a city', parameters: place });

it('lists the installed models and the app’s own', async () => {
  const ids = (await client.models.list()).data.map(({ id }) => id);
  expect(ids).toEqual(expect.arrayContaining(['current', 'smollm2', 'embedder']));
  expect(ids.filter((id) => ['reranker', 'qwen3-4b', 'server'].includes(id))).toEqual([]);
  expect(await client.models.retrieve('smollm2')).toMatchObject({ id: 'smollm2', object: 'model' });
});

describe('a chat completion', () => {
  it('is the same whole and streamed, for a seed', async () => {
    const messages = [{ role: 'developer', content: 'Be brief.' }, user([{ type: 'text', text: 'Name a fruit.' }])];
    const body = { model: 'smollm2', messages, seed: 4, temperature: 1.5, max_completion_tokens: 6, n: 1, stop: null };
    const { choices, usage } = await client.chat.completions.create(body);
    const stream = await client.chat.completions.create({
      ...body,
      stream: true,
      stream_options: { include_usage: true },
    });
    const chunks = await Array.fromAsync(stream);
    expect(chunks.map((chunk) => chunk.choices[0]?.delta.content ?? '').join('')).toBe(choices[0].message.content);
    expect(chunks[0].choices[0].delta.role).toBe('assistant');
    expect(chunks.at(-2).choices[0].finish_reason).toBe(choices[0].finish_reason);
    expect(chunks.at(-1)).toMatchObject({ choices: [], usage: { total_tokens: usage.total_tokens } });
    expect(chunks.at(-1).usage.prompt_tokens_details.cached_tokens).toBe(usage.prompt_tokens - 1);
    const other = await client.chat.completions.create({ ...body, seed: 5 });
    expect(other.choices[0].message.content).not.toBe(choices[0].message.content);
  });

  it('ends at its limit or at a stop string', async () => {
    const cut = await chat('What is the capital of France?', { max_tokens: 4 });
    expect(cut).toMatchObject({
      model: 'smollm2',
      choices: [{ finish_reason: 'length' }],
      usage: { completion_tokens: 4 },
    });
    const stopped = await chat('What is the capital of France?', { stop: 'l of' });
    expect(stopped.choices[0]).toMatchObject({ finish_reason: 'stop', message: { content: 'The capita' } });
  });

  it('fits a schema', async () => {
    const response_format = zodResponseFormat(place.extend({ days: z.int().min(2).max(4) }), 'trip');
    const { choices } = await client.chat.completions.parse(
      asking('I go to Oslo.', { response_format, max_tokens: 80 }),
    );
    expect(choices[0].message.parsed.city).toBe('Oslo');
  });

  it('streams a tool call, and reads its result', async () => {
    const question = 'What is the weather in Oslo?';
    const body = asking(question, {
      tools: [weather],
      tool_choice: 'required',
      parallel_tool_calls: false,
      max_tokens: 80,
    });
    let pieces = 0;
    const stream = client.chat.completions.stream(body).on('tool_calls.function.arguments.delta', () => pieces++);
    const [{ message, finish_reason }] = (await stream.finalChatCompletion()).choices;
    expect(finish_reason).toBe('tool_calls');
    expect(message.tool_calls).toMatchObject([
      { function: { name: 'get_weather', parsed_arguments: { city: 'Oslo' } } },
    ]);
    expect(pieces).toBeGreaterThan(2);

    const result = { role: 'tool', tool_call_id: message.tool_calls[0].id, content: 'It is snowing in Oslo.' };
    const messages = [user(question), message, result, user('Say in one sentence what it is doing in Oslo.')];
    const { choices } = await chat('', { messages, tools: [weather], tool_choice: 'none', max_tokens: 16 });
    expect(choices[0].message.content).toMatch(/snow/i);
  });

  it('calls the named tool, and says what of a loose tool is not enforced', async () => {
    const parameters = { properties: { n: { enum: [1, 2], multipleOf: 1 } } };
    const tools = [
      { type: 'function', function: { name: 'other' } },
      { type: 'function', function: { name: 'pick', parameters } },
    ];
    const tool_choice = { type: 'function', function: { name: 'pick' } };
    const { choices, notes } = await chat('Hi', { tools, tool_choice, max_tokens: 60 });
    expect(choices[0].message).toMatchObject({ content: null, tool_calls: [{ function: { name: 'pick' } }] });
    expect(notes).toContainEqual(expect.stringContaining('multipleOf'));
  });

  it('answers from a collection, with citations', async () => {
    const bytes = Buffer.from('Harrow Mill was founded in 1821 by Edith Marsh. Its wheel is made of oak.');
    await call(core, 'library.upload', { name: 'mill.txt', bytes });
    const [{ id: collectionId }] = await call(core, 'collections.create', { name: 'Mills' });
    const question = (rest) => chat('Who founded Harrow Mill?', { max_tokens: 30, ...rest });
    expect(await question({ collection: 'mills' })).toMatchObject({ abstained: true, citations: [] });

    const documentIds = (await call(core, 'library.list')).map(({ id }) => id);
    await call(core, 'collections.assign', { collectionId, documentIds, member: true });
    const { choices, citations } = await question({ collection: 'Mills' });
    expect(choices[0].message.content).toMatch(/Edith Marsh.*\[1\]/s);
    expect(citations[0]).toMatchObject({
      number: 1,
      name: 'mill.txt',
      page: 1,
      quote: expect.stringContaining('Edith'),
    });
    const chunks = await Array.fromAsync(await question({ library: true, stream: true, max_tokens: 2 }));
    expect(chunks.at(-1)).toMatchObject({ abstained: false, choices: [{ finish_reason: 'length' }] });
  });
});

it('continues a text', async () => {
  const body = { model: 'smollm2', prompt: 'One, two, three,', temperature: 0, max_tokens: 3 };
  expect((await client.completions.create(body)).choices[0]).toMatchObject({
    text: ' four, five',
    finish_reason: 'length',
  });
  const chunks = await Array.fromAsync(await client.completions.create({ ...body, stream: true }));
  expect(chunks.map(({ choices }) => choices[0].text).join('')).toBe(' four, five');
});

it('embeds texts, as base64 and as numbers, and cuts none unasked', async () => {
  const body = { model: 'embedder', input: ['a cat', 'a kitten', 'tax law'] };
  const { data, usage } = await client.embeddings.create(body);
  expect((await client.embeddings.create({ ...body, encoding_format: 'float' })).data).toEqual(data);
  const [cat, kitten, law] = data.map(({ embedding }) => embedding);
  const toCat = (vector) => vector.reduce((sum, value, index) => sum + value * cat[index], 0);
  expect(toCat(kitten)).toBeGreaterThan(toCat(law) + 0.3);
  expect(usage.prompt_tokens).toBe(6);

  const long = { model: 'current', input: 'word '.repeat(300) };
  await expect(client.embeddings.create(long)).rejects.toMatchObject({ code: 'context_length_exceeded' });
  expect((await client.embeddings.create({ ...long, truncate: true })).usage.prompt_tokens).toBe(254);
  await expect(client.embeddings.create({ ...body, dimensions: 8 })).rejects.toMatchObject({ param: 'dimensions' });
});

describe('refuses', () => {
  const schemaOf = (schema) => ({ response_format: { type: 'json_schema', json_schema: { name: 'x', schema } } });
  const image = { type: 'image_url', image_url: { url: 'data:,' } };
  it.each([
    [{ n: 2 }, 400, 'n'],
    [{ logprobs: true }, 400, 'logprobs'],
    [{ logit_bias: { 5: 1 } }, 400, 'logit_bias'],
    [{ temprature: 1 }, 400, 'temprature'],
    [{ max_tokens: 0 }, 400, 'max_tokens'],
    [{ messages: [] }, 400, 'messages'],
    [{ messages: [user([image])] }, 400, 'messages[0].content[0].type'],
    [{ messages: [{ role: 'tool', tool_call_id: 'x', content: '' }] }, 400, 'messages[0].tool_call_id'],
    [
      { tools: [{ type: 'function', function: { name: 'x', parameters: { type: 'array' } } }] },
      400,
      'tools[0].function.parameters',
    ],
    [{ tool_choice: 'required' }, 400, 'tool_choice'],
    [{ reasoning_effort: 'high' }, 400, 'reasoning_effort'],
    [schemaOf({ not: {} }), 400, 'response_format.json_schema.schema'],
    [{ library: true, tools: [weather] }, 400, 'tools'],
    [{ collection: 'None' }, 404, 'collection'],
    [{ model: 'embedder' }, 400, 'model'],
    [{ model: 'qwen3-4b' }, 404, 'model'],
    [{ model: 'server' }, 404, 'model'],
  ])('%j by name', async (rest, status, param) => {
    await expect(chat('Hi', rest)).rejects.toMatchObject({ status, param, type: 'invalid_request_error' });
  });

  it('a model file that the app does not list', async () => {
    await expect(chat('Hi', { model: await testModel('gemma3') })).rejects.toMatchObject({ code: 'model_not_found' });
  });

  it.each([3000, 500_000])('a prompt of %d words with a status, although a stream was asked for', async (words) => {
    const refusal = { status: 400, code: 'context_length_exceeded' };
    await expect(chat('word '.repeat(words), { stream: true })).rejects.toMatchObject(refusal);
  });

  const huge = JSON.stringify(asking('x'.repeat(5e6)));
  it.each([
    ['no key', { headers: { authorization: '' } }, 401],
    ['a wrong key', { headers: { authorization: 'Bearer wrong' } }, 401],
    ['another Host', { headers: { host: 'example.test' } }, 403],
    ['another Origin', { headers: { origin: 'http://localhost:1' } }, 403],
    ['an unknown route', { path: '/v1/images' }, 404],
    ['a wrong method', { method: 'PUT' }, 405],
    ['broken JSON', { body: '{"model":' }, 400],
    ['a list', { body: '[]' }, 400],
    ['endless nesting', { body: '['.repeat(1e5) + ']'.repeat(1e5) }, 400],
    ['a large body', { body: huge }, 413],
    ['a large body of unknown length', { body: huge, headers: { 'transfer-encoding': 'chunked' } }, 413],
  ])('%s', async (_, { body = '{}', headers, ...options }, status) => {
    const sent = { method: 'POST', headers: { authorization: `Bearer ${key}`, ...headers }, ...options };
    const response = await new Promise((resolve, reject) => {
      request(`${url}/chat/completions`, sent, resolve).on('error', reject).end(body);
    });
    expect(response.statusCode).toBe(status);
    const text = expect.any(String);
    expect(await json(response)).toEqual({ error: { message: text, type: text, code: text, param: null } });
  });
});

it('lets a question in the window go before waiting requests', async () => {
  await call(core, 'settings.set', { sources: 'none', maxTokens: 2 });
  let ended = 0;
  const requests = Array.from({ length: 8 }, () => chat('Hi', { max_tokens: 3 }).then(() => ended++));
  await Promise.race(requests);
  const before = ended;
  expect((await ask(core, { question: 'Hi' })).status).toBe('done');
  expect(ended - before).toBeLessThanOrEqual(2);
  await Promise.all(requests);
});

it('stops writing for a client that has gone', async () => {
  const counting = (length) => Array.from({ length }, (_, index) => `${index + 1},`).join(' ');
  const body = { model: 'smollm2', prompt: counting(8), temperature: 0, max_tokens: 200 };
  for await (const _ of await client.completions.create({ ...body, stream: true })) break;
  // The engine's cache shows how far it went on counting.
  const { usage } = await client.completions.create({ ...body, prompt: counting(30), max_tokens: 1 });
  expect(usage.prompt_tokens_details.cached_tokens).toBeGreaterThan(20);
  expect(usage.prompt_tokens_details.cached_tokens).toBeLessThan(usage.prompt_tokens - 10);
});

it('ends 200 requests from 20 clients, a tenth of them cancelled, and leaves none behind', async () => {
  expect(await sendCrowd(url, key)).toEqual({ ended: 180, cancelled: 20 });
  await isIdle();
}, 300_000);

it('passes tools and reasoning to and from the user’s own server', async () => {
  await using server = await startServer();
  const calling = (index, part) => toDelta({ tool_calls: [{ index, function: { name: 'get_weather', ...part } }] });
  server.reply = (response) =>
    response.end(
      toDelta({ reasoning_content: 'Hm.' }) +
        calling(0, { arguments: '{"city":' }) +
        calling(0, { arguments: '"Oslo"}' }) +
        calling(1, { arguments: '' }) +
        LAST_EVENTS,
    );
  await call(core, 'server.set', { address: server.url });
  await call(core, 'settings.set', { target: 'server' });
  const [{ message }] = (await chat('Hi', { tools: [weather], reasoning_effort: 'low' })).choices;
  expect(message.reasoning_content).toBe('Hm.');
  expect(message.tool_calls.map((each) => each.function.arguments)).toEqual(['{"city":"Oslo"}', '{}']);
  expect(JSON.parse(server.requests.at(-1).body)).toMatchObject({
    tools: [{ function: { name: 'get_weather' } }],
    chat_template_kwargs: { enable_thinking: true },
  });

  server.reply = (response) => response.end(toDelta({ content: 'Half' }));
  await expect(Array.fromAsync(await chat('Hi', { stream: true }))).rejects.toThrow('broke off');
});

it('answers 429 when its queue is full, and drops what waits for clients that have gone', async () => {
  await using server = await startServer();
  server.reply = () => {};
  await call(core, 'server.set', { address: server.url });
  await call(core, 'settings.set', { target: 'server' });
  const stops = Array.from({ length: 258 }, () => new AbortController());
  const ends = stops.map(({ signal }) =>
    client.chat.completions.create(asking('Hi'), { signal }).catch((error) => error),
  );
  expect(await Promise.race(ends)).toMatchObject({ status: 429, type: 'rate_limit_error' });
  for (const stop of stops) stop.abort();
  await isIdle();
  expect((await Promise.all(ends)).filter(({ status }) => status === 429)).toHaveLength(1);
});

it('is off at first, keeps its setting, names a taken port, and forgets an old key', async () => {
  expect(atFirst).toEqual({ enabled: false, port: 4747, requests: 0 });
  await core.close();
  core = await open();
  expect(await call(core, 'api.status')).toMatchObject({ enabled: true, url, key });

  const renewed = await call(core, 'api.renewKey');
  const statusWith = async (secret) =>
    (await fetch(`${url}/models`, { headers: { authorization: `Bearer ${secret}` } })).status;
  expect([await statusWith(key), await statusWith(renewed.key)]).toEqual([401, 200]);

  const taken = await takePort();
  await using _ = taken.server;
  expect(await call(core, 'api.set', { port: taken.port })).toMatchObject({
    url: undefined,
    problem: { code: 'port-in-use' },
  });
  expect(await call(core, 'api.set', { port })).toMatchObject({ url, problem: undefined });
  await call(core, 'api.set', { enabled: false });
  await expect(statusWith(renewed.key)).rejects.toThrow('fetch failed');
});
