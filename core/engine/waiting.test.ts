// Who waits for whom, on a real chat model.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { testModel } from '../models/testing.ts';
import { Engine } from './engine.ts';

const folder = mkdtempSync(join(tmpdir(), 'carrel-waiting-'));
const engine = new Engine(folder);
afterAll(() => engine.close().then(() => rmSync(folder, { recursive: true })));

const setup = {
  weights: { target: await testModel('smollm2') },
  cache: { contextSize: 1024 },
  decoding: { lookup: true },
};
const said = (text) => ({ turns: [{ role: 'user', text }] });
const greedy = { setup, sampling: { temperature: 0 } };
const long = { ...greedy, prompt: { raw: 'Counting: 1, 2, 3, 4, 5, 6, 7, 8,' }, maxTokens: 200 };
const short = { ...greedy, prompt: said('What is the capital of France?'), maxTokens: 8 };

it('a plan and a short request do not wait for a long answer, which goes on unchanged', async () => {
  const [alone, brief] = [await engine.generate(long), await engine.generate(short)];
  const { promise: begun, resolve } = Promise.withResolvers();
  const ended = [];
  const writing = engine.generate(long, { onEvent: resolve }).finally(() => ended.push('long'));
  await begun;
  const [plan, reply] = await Promise.all([engine.plan(setup), engine.generate(short)]);
  expect(ended).toEqual([]);
  expect([reply.tokens, (await writing).tokens]).toEqual([brief.tokens, alone.tokens]);
  expect(plan.isMeasured).toBe(true);
});

it('stopping a request that stepped in does not stop the answer', async () => {
  const { promise: begun, resolve } = Promise.withResolvers();
  const writing = engine.generate(long, { onEvent: resolve });
  await begun;
  const stop = new AbortController();
  const reply = await engine.generate(
    { ...short, maxTokens: 100 },
    { signal: stop.signal, onEvent: () => stop.abort() },
  );
  expect([reply.finish, (await writing).finish]).toEqual(['cancelled', 'max-tokens']);
});

it('what was read ahead is not read again, and reading ahead gives way to a request', async () => {
  const passage = 'The ferry leaves the north pier at noon, and the crossing takes an hour. '.repeat(8);
  await engine.readAhead({ setup, prompt: said(`${passage}When does`) });
  const { stats } = await engine.generate({ ...short, prompt: said(`${passage}When does it leave?`) });
  expect(stats.promptTokens - stats.cachedTokens).toBeLessThan(12);

  const reading = engine
    .readAhead({ setup, prompt: said('Tides rise twice a day. '.repeat(100)) })
    .catch((error) => error);
  await engine.generate(short);
  expect((await reading).code).toBe('cancelled');
});

it('forgets its texts when told, and unloads after its rest', async () => {
  await engine.generate(short);
  engine.forgetTexts();
  expect((await engine.generate(short)).stats.cachedTokens).toBe(0);
  engine.unloadAfter(50);
  await vi.waitFor(() => expect(engine.pid).toBeUndefined());
  engine.unloadAfter(0);
  expect((await engine.generate(short)).text).toContain('Paris');
});
