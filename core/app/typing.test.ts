import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { Engine } from '../engine/engine.ts';
import { testModel, testModelsFolder } from '../models/testing.ts';
import { openCarrel } from './carrel.ts';
import { ask, call } from './testing/client.ts';

const home = mkdtempSync(join(tmpdir(), 'carrel-typing-'));
const open = () => openCarrel({ paths: { home, models: testModelsFolder } });
let core = await open();
afterAll(() => core.close().then(() => rmSync(home, { recursive: true })));
await call(core, 'settings.set', { target: await testModel('smollm2'), draft: 'none', maxTokens: 12 });

const cached = () => (existsSync(join(home, 'caches')) ? readdirSync(join(home, 'caches')) : []);
const unread = ({ answer: { stats } }) => stats.promptTokens - stats.cachedTokens;

it('reads the passages while a question is typed, and stores nothing', async () => {
  const path = join(home, 'ferry.txt');
  writeFileSync(
    path,
    'The ferry to Holm leaves the north pier at noon. Bicycles travel free. Dogs must be kept on a lead.',
  );
  await call(core, 'library.add', { paths: [path] });
  await vi.waitFor(async () => expect((await call(core, 'library.list'))[0].status).toBe('ready'), 60_000);

  const reads = vi.spyOn(Engine.prototype, 'readAhead');
  await call(core, 'chats.typing', { question: 'When does the ferry to Holm ' });
  await vi.waitFor(
    () => expect(reads.mock.settledResults.map(({ type }) => type)).toEqual(['fulfilled', 'fulfilled']),
    60_000,
  );
  expect([await call(core, 'chats.list'), cached()]).toEqual([[], []]);

  const turn = await ask(core, { question: 'When does the ferry to Holm leave?' });
  expect(unread(turn)).toBeLessThan(25);
  expect(turn.answer.why.map(({ stage }) => stage)).toContain('ahead');

  await call(core, 'library.remove', { documentId: turn.answer.documentsRead[0] });
  await vi.waitFor(() => expect(cached()).toEqual([]));
});

it('a chat is not read again after a restart, and its cache goes with it', async () => {
  await call(core, 'settings.set', { sources: 'none' });
  const { chatId } = await ask(core, {
    question: `${'The tide rose over the old sea wall again. '.repeat(35)}What rose?`,
  });
  await core.close();
  core = await open();
  expect(unread(await ask(core, { chatId, question: 'Over what?' }))).toBeLessThan(40);
  expect(readdirSync(join(home, 'caches', cached()[0])).length).toBeGreaterThan(2);
  await call(core, 'chats.remove', { chatId });
  expect(cached()).toEqual([]);
});
