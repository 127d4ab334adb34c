import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import OpenAI from 'openai';
import { expect, onTestFinished, test } from 'vitest';
import { openCarrel } from '../core/app/carrel.ts';
import { call } from '../core/app/testing/client.ts';
import { freePort } from '../core/http-api/testing.ts';
import { temporaryFolder, temporaryStore } from '../core/store/testing.ts';

const main = join(import.meta.dirname, 'main.ts');
const envFor = (home, more) => ({
  ...process.env,
  CARREL_HOME: home,
  CARREL_KEYCHAIN: 'off',
  HF_HUB_OFFLINE: '1',
  ...more,
});

async function connect(env) {
  const client = new Client({ name: 'test', version: '1' });
  const faults = [];
  // A line on standard output that is not protocol ends up here.
  client.onerror = (error) => faults.push(error.message);
  await client.connect(new StdioClientTransport({ command: process.execPath, args: [main, 'mcp'], env }));
  onTestFinished(() => client.close());
  // From then on, the client checks each result against its tool's schema.
  const { tools } = await client.listTools();
  const use = (name, input, options) => client.callTool({ name, arguments: input }, undefined, options);
  return { tools, use, faults };
}

test('serve --api adds /v1 at its address, with the token as the key', async () => {
  const server = spawn(process.execPath, [main, 'serve', '--api'], { env: envFor(temporaryFolder()) });
  onTestFinished(() => void server.kill('SIGKILL'));
  const [line] = await once(createInterface(server.stdout), 'line');
  const { url, token, apiUrl } = JSON.parse(line);
  expect(apiUrl).toBe(new URL('/v1', url).href);
  const list = (apiKey) => new OpenAI({ baseURL: apiUrl, apiKey }).models.list();
  expect((await list(token)).data).toContainEqual(expect.objectContaining({ id: 'starter' }));
  await expect(list('wrong')).rejects.toMatchObject({ status: 401, code: 'invalid_api_key' });
  server.kill();
  expect(await once(server, 'exit')).toEqual([0, null]);
});

test('an MCP client lists collections, searches, asks and cancels, and no command takes the API’s port', async () => {
  const home = temporaryFolder();
  (await temporaryStore(home)).close();
  const file = join(home, 'mill.txt');
  writeFileSync(file, 'Harrow Mill was founded in 1821 by Edith Marsh. Its wheel is made of oak.');
  const app = await openCarrel({ paths: { home, models: join(home, 'none') } });
  const { url } = await call(app, 'api.set', { enabled: true, port: await freePort() });
  await call(app, 'settings.set', { target: 'starter-draft', draft: 'none' });
  await app.close();
  await promisify(execFile)(process.execPath, [main, 'add', file, '--collection', 'Mills'], { env: envFor(home) });

  const { tools, use, faults } = await connect(envFor(home));
  await expect(fetch(url)).rejects.toThrow('fetch failed');
  expect(tools.map(({ name }) => name)).toEqual(['list_collections', 'search', 'ask']);
  expect((await use('list_collections', {})).structuredContent).toEqual({
    collections: [{ name: 'Mills', documentCount: 1 }],
  });
  const { hits } = (await use('search', { query: 'what timber was used', collections: ['Mills'] })).structuredContent;
  expect(hits).toMatchObject([{ name: 'mill.txt', page: 1, text: expect.stringContaining('oak') }]);
  expect(await use('search', { query: 'oak', collections: ['Barns'] })).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining('Barns') }],
  });

  const question = 'Who founded Harrow Mill?';
  const stop = new AbortController();
  const onprogress = ({ message }) => message === 'load' && stop.abort();
  await expect(use('ask', { question }, { signal: stop.signal, onprogress })).rejects.toThrow('aborted');
  expect((await use('ask', { question })).structuredContent).toMatchObject({
    answer: expect.stringMatching(/Edith Marsh.*\[1\]/),
    abstained: false,
    citations: [{ number: 1, name: 'mill.txt', page: 1 }],
  });
  // The cancelled call would have been answered by now, which the client reports as a fault.
  expect(faults).toEqual([]);

  const models = join(home, 'none');
  const bare = await connect(envFor(home, { CARREL_MODELS: models }));
  const { answer, notes } = (await bare.use('ask', { question })).structuredContent;
  expect(answer).toContain('Edith Marsh');
  expect(notes).toContainEqual(expect.stringContaining('is not installed'));
  expect(existsSync(join(models, 'starter-draft'))).toBe(false);
});
