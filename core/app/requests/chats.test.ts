import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder, temporaryStore } from '../../store/testing.ts';
import { openCarrel } from '../carrel.ts';
import { ask, call } from '../testing/client.ts';

async function openCore() {
  const home = temporaryFolder();
  (await temporaryStore(home)).close();
  const core = await openCarrel({ paths: { home, models: join(home, 'models') } });
  onTestFinished(() => core.close());
  return core;
}

test('a question waits for the settings that were changed before it', async () => {
  const core = await openCore();
  const changes = [{ target: 'gpt2' }, { sources: 'none' }].map((change) => call(core, 'settings.set', change));
  expect((await ask(core, { question: 'Why?' })).failure?.message).toBe('The model gpt2 is not installed.');
  await Promise.all(changes);
});

test('the preset for new chats reaches only chats that start without a choice, and a bad one is refused', async () => {
  const core = await openCore();
  const presetAfter = async (input) => {
    const { chatId } = await ask(core, { question: 'Why?', ...input });
    return call(core, 'chats.preset', { chatId });
  };
  const preset = { name: 'Mine', system: 'Rhyme.', sampling: { topK: 3 } };

  expect(await presetAfter({})).toBeNull();
  await call(core, 'settings.set', { newChatPreset: preset });
  expect(await presetAfter({})).toEqual(preset);
  expect(await presetAfter({ chatId: 1 })).toBeNull();
  expect(await presetAfter({ preset: null })).toBeNull();
  for (const fault of [{ name: ' ' }, { system: 'a'.repeat(50_001) }, { sampling: { temperature: -1 } }]) {
    const saving = call(core, 'chats.savePreset', { preset: { ...preset, ...fault } });
    await expect(saving).rejects.toMatchObject({ code: 'bad-request' });
  }
});
