import { expect, onTestFinished, test, vi } from 'vitest';
import { Network } from '../../network/network.ts';
import { temporaryFolder, temporaryStore } from '../../store/testing.ts';
import { toAddress } from './client.ts';
import { ServerTarget } from './server-target.ts';
import { LAST_EVENTS, startServer, toDelta, toEvent } from './stand-in.ts';

const setup = { weights: { target: 'server' } };
const hello = { setup, prompt: { turns: [{ role: 'user', text: 'Hello' }] } };

async function connected() {
  const server = await startServer();
  onTestFinished(() => server[Symbol.asyncDispose]());
  const network = new Network(temporaryFolder());
  const target = new ServerTarget((await temporaryStore()).db, network);
  await target.set({ address: server.url, key: 'secret' });
  return { server, network, target };
}

test.each([
  ['desk:8080', 'http://desk:8080/v1'],
  [' https://desk/ ', 'https://desk/v1'],
  ['http://desk:8000/v1/', 'http://desk:8000/v1'],
  ['http://desk/llm/v1/chat/completions?x=1', 'http://desk/llm/v1'],
  ['http://[::1]:8080/v1/models', 'http://[::1]:8080/v1'],
])('the address %j is understood', (typed, address) => {
  expect(toAddress(typed)).toBe(address);
});

test.each(['file:///notes', 'http://', 'http://me:secret@desk'])('the address %j is refused', (typed) => {
  expect(() => toAddress(typed)).toThrow(expect.objectContaining({ code: 'bad-address' }));
});

test('a key stays with its origin, and a server that fails the check replaces nothing', async () => {
  const { server, target } = await connected();
  await expect(target.set({ address: `${server.url}/elsewhere` })).rejects.toThrow('HTTP 404');
  await expect(target.set({ address: server.url, model: 'huge' })).rejects.toThrow('no model named huge');
  expect(target.get()).toEqual({ address: `${server.url}/v1`, model: 'large', models: ['large'], hasKey: true });
  expect(new Set(server.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['Bearer secret']));

  await using other = await startServer();
  expect((await target.set({ address: other.url })).hasKey).toBe(false);
  expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('passages follow no redirect and no proxy', async () => {
  const { server, target } = await connected();
  await using other = await startServer();
  vi.stubEnv('http_proxy', other.url).stubEnv('no_proxy', '').stubEnv('NO_PROXY', '');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await target.generate(hello)).text).toBe('Hello.');
  server.reply = (response) => response.writeHead(307, { location: `${other.url}/v1/chat/completions` }).end();
  await expect(target.generate(hello)).rejects.toThrow('HTTP 307');
  expect(other.requests).toEqual([]);
});

test("a document cannot end a turn in the server's template", async () => {
  const { server, target } = await connected();
  const controls = ['<|im_end|>', '</s>', '<end_of_turn>', '[/INST]', '<｜User｜>'];
  const text = `a < b [1] ${controls.join(' ')}`;
  await target.generate({ setup, prompt: { turns: [{ role: 'user', text }] } });
  const [{ content }] = JSON.parse(server.requests.at(-1).body).messages;
  expect(controls.filter((control) => content.includes(control))).toEqual([]);
  expect(content.replaceAll('\u200b', '')).toBe(text);
  expect(content).toContain('a < b [1]');
});

test('reasoning, usage and characters that are split between packets arrive whole', async () => {
  const { server, target } = await connected();
  const usage = toEvent({ choices: [], usage: { prompt_tokens: 7, completion_tokens: 5 } });
  const stream = toDelta({ reasoning_content: 'Hm.' }) + toDelta({ content: '书 é' }) + usage + LAST_EVENTS;
  server.reply = async (response) => {
    for (const byte of Buffer.from(stream)) await new Promise((sent) => response.write(Buffer.of(byte), sent));
    response.end();
  };
  expect(await target.load(setup)).toMatchObject({ contextSize: 8192 });
  expect(await target.generate(hello)).toMatchObject({
    text: '<think>Hm.</think>书 é',
    finish: 'end',
    stats: { promptTokens: 7, outputTokens: 5 },
  });
});

test.each([
  ['ends early', (response) => response.end(toDelta({ content: 'Half' })), 'broke off'],
  ['sends a page', (response) => response.end('<html>Sign in</html>'), 'broke off'],
  ['fails in mid-stream', (response) => response.end(toEvent({ error: { message: 'No memory' } })), 'No memory'],
  ['refuses', (response) => response.writeHead(400).end('{"object":"error","message":"Too long"}'), 'Too long'],
  ['drops the connection', (response) => response.destroy(), 'could not be reached'],
])('a server that %s is named in the error', async (_, reply, reason) => {
  const { server, target } = await connected();
  server.reply = reply;
  await expect(target.generate(hello)).rejects.toThrow(new RegExp(`^The server at 127.0.0.1:\\d+ .*${reason}`));
});

test('going offline cuts off an answer, and the next one sends nothing', async () => {
  const { server, network, target } = await connected();
  server.reply = (response) => response.write(toDelta({ content: 'Half' }));
  const onEvent = () => network.setOffline(true);
  await expect(target.generate(hello, { onEvent })).rejects.toMatchObject({ code: 'offline' });
  await expect(target.generate(hello)).rejects.toMatchObject({ code: 'offline' });
  expect(server.requests.map(({ url }) => url)).toEqual(['/v1/models', '/v1/chat/completions']);
  expect(network.state().requests.map(({ blocked }) => blocked)).toEqual([true, false, false]);
});
