// Each folder here was written by a release, without models: two documents, a branched chat, a tuning and settings.
import { cpSync, globSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../../store/testing.ts';
import { openCarrel } from '../carrel.ts';
import { call } from '../testing/client.ts';

async function open(home) {
  const core = await openCarrel({ paths: { home, models: join(home, 'models') }, passphrase: 'released library' });
  onTestFinished(() => core.close());
  return core;
}

async function expectWhole(core) {
  const [valley] = await call(core, 'collections.list');
  expect(valley).toMatchObject({ name: 'Valley', documentCount: 1 });
  const documents = await call(core, 'library.list');
  expect(documents.map(({ name }) => name).sort()).toEqual(['mill.md', 'tolls.csv']);
  expect((await call(core, 'search.query', { query: 'iron toll' }))[0].text).toContain('Iron Bridge | 5');

  const chats = await call(core, 'chats.list');
  expect(chats.map(({ scope }) => scope)).toEqual([{ collectionIds: [valley.id] }, { collectionIds: [valley.id] }]);
  const [first, second] = await call(core, 'chats.turns', { chatId: 1 });
  expect(first).toMatchObject({ rating: 'up', answer: { citations: [{ quote: 'The mill was founded in 1874.' }] } });
  expect(second).toMatchObject({ question: 'Is the mill wheel made of oak?', versions: { length: 2 } });
  expect(await call(core, 'chats.turns', { chatId: 2 })).toMatchObject([{ question: first.question }]);

  expect(await call(core, 'tuning.get')).toMatchObject({ feedback: 1, canUndo: true, report: { after: 0.75 } });
  expect(await call(core, 'settings.get')).toMatchObject({
    theme: 'dark',
    contextSize: 1024,
    stages: { prune: false },
  });
  expect((await call(core, 'chats.presets')).saved).toEqual([
    { name: 'Brief', system: 'Be brief.', sampling: { topK: 3 } },
  ]);
}

describe.each(globSync('schema-*', { cwd: import.meta.dirname }))('%s', (name) => {
  const folder = join(import.meta.dirname, name);

  test('its data folder opens whole', async () => {
    const home = temporaryFolder();
    cpSync(folder, home, { recursive: true });
    await expectWhole(await open(home));
  });

  test('its backup restores whole', async () => {
    const core = await open(temporaryFolder());
    await call(core, 'backup.restore', { path: join(folder, 'library.carrel'), passphrase: 'released backup' });
    await expectWhole(core);
  });
});
