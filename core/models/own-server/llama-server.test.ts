import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openCarrel } from '../../app/carrel.ts';
import { ask, call } from '../../app/testing/client.ts';
import { temporaryFolder, temporaryStore } from '../../store/testing.ts';
import { testModel } from '../testing.ts';

const program = process.env.CARREL_LLAMA_SERVER || 'llama-server';
const KEY = 'open-sesame';

async function startLlamaServer() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const flags = `--host 127.0.0.1 --port ${port} --api-key ${KEY} --alias small -c 512 -np 1 -t 1 --offline`;
  const child = spawn(program, ['-m', await testModel('smollm2'), ...flags.split(' ')], { stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  const get = (route) => fetch(`http://127.0.0.1:${port}/${route}`, { headers: { authorization: `Bearer ${KEY}` } });
  await expect.poll(async () => (await get('health')).status, { timeout: 60_000 }).toBe(200);
  const isBusy = async () => (await (await get('slots')).json())[0].is_processing;
  return { address: `127.0.0.1:${port}`, child, isBusy };
}

test.runIf(!spawnSync(program, ['--version']).error)('llama-server writes cited answers', async () => {
  const { address, child, isBusy } = await startLlamaServer();
  const home = temporaryFolder();
  (await temporaryStore(home)).close();
  const core = await openCarrel({ paths: { home, models: join(home, 'no models') } });
  onTestFinished(() => core.close());

  await expect(call(core, 'server.set', { address, key: 'wrong' })).rejects.toThrow('refused the key');
  expect(await call(core, 'server.set', { address, key: KEY })).toEqual({
    address: `http://${address}/v1`,
    model: 'small',
    models: ['small'],
    hasKey: true,
  });
  await call(core, 'settings.set', { target: 'server', temperature: 0, maxTokens: 40 });
  const bytes = Buffer.from('Harrow Mill was founded in 1821 by Edith Marsh. Its wheel is made of oak.');
  await call(core, 'library.upload', { name: 'mill.txt', bytes });

  const { status, answer } = await ask(core, { question: 'Who founded Harrow Mill?' });
  expect(status).toBe('done');
  expect(answer.text).toContain('Edith Marsh');
  expect(answer.citations[0]).toMatchObject({ name: 'mill.txt', quote: expect.stringContaining('Edith Marsh') });
  expect(answer.model.name).toBe(`small at ${address}`);
  expect(answer.stats.outputTokens).toBeGreaterThan(3);

  // The server's own context is what a question has to fit.
  await call(core, 'settings.set', { sources: 'none', maxTokens: 300 });
  const long = await ask(core, { question: 'Count 1 2 3 4 5. '.repeat(100) });
  expect(long.failure.message).toMatch(/too long|context/);
  expect(long.failure.code).not.toBe('server-failed');

  const story = 'Write a very long story about a miller.';
  const onFirstText = (act) => {
    const unsubscribe = core.subscribe((event) => {
      if (event.type !== 'answer' || event.event.type !== 'text') return;
      unsubscribe();
      act(event.turnId);
    });
  };
  onFirstText((turnId) => call(core, 'chats.stop', { turnId }));
  expect((await ask(core, { question: story })).status).toBe('stopped');
  await expect.poll(isBusy, { timeout: 30_000 }).toBe(false);

  onFirstText(() => child.kill('SIGKILL'));
  const cut = await ask(core, { question: story });
  expect(cut.failure).toMatchObject({ code: 'server-failed', message: expect.stringContaining(address) });
  expect(cut.answer.text).not.toBe('');
});
