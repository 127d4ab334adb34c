import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ChatStore } from '../core/chats/chat-store.ts';
import { addTurn } from '../core/chats/testing.ts';
import { startServer } from '../core/models/own-server/stand-in.ts';
import { temporaryFolder, temporaryStore } from '../core/store/testing.ts';
import { createProgram } from './program.ts';

/** Runs commands in this process, on a library of their own, and returns what they print. */
async function openCommandLine() {
  const home = temporaryFolder();
  const { db } = await temporaryStore(home);
  const env = { CARREL_HOME: home, CARREL_MODELS: join(home, 'models'), CARREL_KEYCHAIN: 'off', HF_HUB_OFFLINE: '1' };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  async function carrel(...args) {
    using output = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    await createProgram().parseAsync(args, { from: 'user' });
    const text = output.mock.calls.map(([written]) => written).join('');
    return args.includes('--json') ? JSON.parse(text) : text;
  }
  return { carrel, home, store: new ChatStore(db) };
}

test('chats are renamed, found, exported and removed by commands', async () => {
  const { carrel, home, store } = await openCommandLine();
  const { id: turnId } = addTurn(store, undefined, 'Where?', { text: 'In the café.\x1b[2J' });
  await carrel('chats', 'rename', '1', '../My', 'trip');
  expect(await carrel('chats')).toMatch(/\n1 +\d{4}-\d\d-\d\d \d\d:\d\d +\.\.\/My trip\n$/);
  expect((await carrel('chats', 'search', 'CAFE', '--json')).hits).toMatchObject([{ turnId, foundIn: 'answer' }]);
  expect(await carrel('chats', 'export', '1')).toContain('## Answer\n\n> In the café.\ufffd');
  const { path } = await carrel('chats', 'export', '1', '-o', home, '--json');
  expect(path).toBe(join(home, 'My trip.json'));
  expect(JSON.parse(readFileSync(path, 'utf8')).turns).toMatchObject([{ question: 'Where?' }]);
  await expect(carrel('chats', 'export', '1', '-o', path)).rejects.toThrow('exists already');
  await expect(carrel('chats', 'remove', '1', '7')).rejects.toThrow('no chat 7');
  expect((await carrel('chats', 'remove', '1', '--json')).removed).toHaveLength(1);
  expect(store.list()).toEqual([]);
});

test('ask takes a system prompt and a preset, below its own flags, and gives the reasoning apart', async () => {
  const { carrel } = await openCommandLine();
  await using server = await startServer('<think>Hm.</think>Aye.');
  await carrel('server', 'set', server.url);
  const flags = '--model server --sources none --preset creative --top-k 3 --think --json'.split(' ');
  expect(await carrel('ask', 'Well?', '--system', 'Rhyme.', ...flags)).toMatchObject({
    answer: 'Aye.',
    reasoning: 'Hm.',
  });
  expect(JSON.parse(server.requests.at(-1).body)).toMatchObject({
    messages: [{ role: 'system', content: 'Rhyme.' }, { content: 'Well?' }],
    temperature: 1.1,
    top_k: 3,
    chat_template_kwargs: { enable_thinking: true },
  });
  await expect(carrel('ask', 'Well?', '--preset', 'Wild')).rejects.toThrow('The presets are Precise');
});
