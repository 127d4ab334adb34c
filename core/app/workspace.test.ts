import { expect, onTestFinished, test, vi } from 'vitest';
import { testModelsFolder } from '../models/testing.ts';
import { absentKeychain, temporaryFolder } from '../store/testing.ts';
import { createRuntime } from './runtime.ts';
import { openWorkspace } from './workspace.ts';

test('a killed engine fails its turn only, and the text so far is kept', async () => {
  const runtime = createRuntime({ models: testModelsFolder });
  let killed = false;
  const workspace = await openWorkspace({ home: temporaryFolder(), keychain: absentKeychain }, runtime, ({ event }) => {
    if (event?.type === 'text' && !killed) killed = process.kill(runtime.engine.pid, 'SIGKILL');
  });
  onTestFinished(() => workspace.close().then(runtime.close));
  const { chats } = workspace;
  const ask = async (chatId, maxTokens) => {
    const decoding = { maxTokens, sampling: { temperature: 0 } };
    const options = { sources: 'none', model: { target: 'starter-draft', draft: 'none' }, decoding };
    const turn = chats.ask(chatId, 'Write a long story about a mill.', options);
    await vi.waitFor(() => expect(chats.turns(turn.chatId).at(-1).status).not.toBe('running'), { timeout: 100_000 });
    return chats.turns(turn.chatId).at(-1);
  };

  const first = await ask(undefined, 400);
  expect(first).toMatchObject({ status: 'failed', failure: { code: 'crashed' } });
  expect(first.answer.text).not.toBe('');
  expect(await ask(first.chatId, 3)).toMatchObject({ status: 'done' });
});
