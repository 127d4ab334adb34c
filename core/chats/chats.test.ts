import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { emptyAnswer } from '../answer/progress.ts';
import { temporaryStore } from '../store/testing.ts';
import { ChatStore } from './chat-store.ts';
import { Chats } from './chats.ts';

const OPTIONS = { sources: 'none', model: { target: 'starter', draft: 'none' } };

/** Writes a few words and then waits to be stopped, so that a test can act in the middle of a turn. */
function openChats(db) {
  const requests = [];
  const answer = (request, { signal, onEvent }) => {
    requests.push(request);
    onEvent({ type: 'phase', phase: { name: 'decode', startMs: 0 } });
    onEvent({ type: 'text', text: 'So far', drafted: true });
    const { promise, resolve } = Promise.withResolvers();
    const end = () => resolve({ ...emptyAnswer(), text: 'So far' });
    if (signal.aborted) end();
    signal.addEventListener('abort', end);
    return promise;
  };
  const events = [];
  const chats = new Chats({ db, answerer: { answer }, emit: (event) => events.push(event) });
  onTestFinished(() => chats.close());
  return { chats, requests, events };
}

test('the question is stored before work starts, and a running turn shows its progress', async () => {
  const { db } = await temporaryStore();
  const { chats, requests } = openChats(db);
  const { chatId } = chats.ask(undefined, '  Why?\n', OPTIONS);
  expect(requests).toEqual([]);
  expect(new ChatStore(db).turns(chatId)).toMatchObject([{ question: 'Why?', status: 'running' }]);
  await vi.waitFor(() =>
    expect(chats.turns(chatId)[0].answer).toMatchObject({ text: 'So far', draftedRanges: [[0, 6]] }),
  );
  expect(() => chats.ask(chatId, 'And?', OPTIONS)).toThrow('still answering');
});

test('a stopped turn keeps its text and is history for the next', async () => {
  const { chats, requests } = openChats((await temporaryStore()).db);
  const { id, chatId } = chats.ask(undefined, 'Why?', OPTIONS);
  await chats.stop(id);
  await chats.stop(chats.ask(chatId, 'And?', OPTIONS).id);
  expect(chats.turns(chatId).map(({ status }) => status)).toEqual(['stopped', 'stopped']);
  expect(requests[1].history).toEqual([{ question: 'Why?', answer: 'So far' }]);
});

test("a dead app's turn is closed at the next start, and a live one's is left alone", async () => {
  const { db } = await temporaryStore();
  const store = new ChatStore(db);
  const [dead, live, silent] = ['dead', 'live', 'silent'].map((question) => store.begin(undefined, question).turn);
  store.save({ ...dead, answer: { ...dead.answer, text: 'Half', timeline: [{ name: 'decode', startMs: 0 }] } });
  const own = db.prepare('UPDATE turns SET owner_pid = ?, heartbeat_at = ? WHERE id = ?');
  own.run(spawnSync(process.execPath, ['-v']).pid, Date.now(), dead.id);
  own.run(process.ppid, Date.now(), live.id);
  own.run(process.ppid, Date.now() - 3_600_000, silent.id);

  openChats(db);
  expect(store.turns(dead.chatId)).toMatchObject([
    {
      status: 'failed',
      failure: { code: 'interrupted' },
      answer: { text: 'Half', timeline: [{ durationMs: expect.any(Number) }] },
    },
  ]);
  expect(store.turns(live.chatId)[0].status).toBe('running');
  expect(store.turns(silent.chatId)[0].status).toBe('failed');
});

test('a turn that this process left when it closed the library does not block its chat', async () => {
  const { db } = await temporaryStore();
  const { chatId } = new ChatStore(db).begin(undefined, 'Why?').turn;
  expect(openChats(db).chats.turns(chatId)).toMatchObject([{ failure: { code: 'interrupted' } }]);
});

test('a turn can be stopped from another app on the same library', async () => {
  const { db } = await temporaryStore();
  const owner = openChats(db);
  const { id } = owner.chats.ask(undefined, 'Why?', OPTIONS);
  await openChats(db).chats.stop(id);
  await vi.waitFor(() => expect(owner.events.at(-1).turn).toMatchObject({ status: 'stopped' }), { timeout: 30_000 });
});

test('a long chat is removed whole, also while it runs', async () => {
  const { db } = await temporaryStore();
  const { chats } = openChats(db);
  const first = chats.ask(undefined, 'Why?', OPTIONS);
  const insert = db.prepare(
    `INSERT INTO turns (chat_id, parent_id, question, status, owner_pid, heartbeat_at, created_at)
     VALUES (?, last_insert_rowid(), 'q', 'done', 1, 0, 0)`,
  );
  db.transaction(() => Array.from({ length: 1500 }, () => insert.run(first.chatId)))();
  await chats.remove(first.chatId);
  expect(db.prepare('SELECT count(*) FROM turns').pluck().get()).toBe(0);
  expect(() => chats.ask(first.chatId, 'And?', OPTIONS)).toThrow('no longer exists');
});

test('a chat keeps its scope until it is changed or cleared', async () => {
  const { chats, requests } = openChats((await temporaryStore()).db);
  const scopes = [{ collectionIds: [3] }, undefined, { documentIds: [1, 2] }, null];
  const listed = [];
  for (const scope of scopes) {
    await chats.stop(chats.ask(chats.list()[0]?.id, 'Why?', { ...OPTIONS, scope }).id);
    listed.push(chats.list()[0].scope);
  }
  expect(listed).toEqual([scopes[0], scopes[0], scopes[2], undefined]);
  expect(requests.map(({ scope }) => scope)).toEqual(listed);
});

test('an answer that cannot be saved says so, stays on show, and is saved once that is possible', async () => {
  const { db } = await temporaryStore();
  const { chats, events } = openChats(db);
  const { id, chatId } = chats.ask(undefined, 'Why?', OPTIONS);
  db.pragma('query_only = ON');
  await chats.stop(id);
  expect(events.at(-1).turn.answer.notes).toEqual([expect.stringContaining('could not be saved')]);
  expect(chats.turns(chatId)).toMatchObject([{ status: 'stopped', answer: { text: 'So far' } }]);
  db.pragma('query_only = OFF');
  await chats.close();
  expect(new ChatStore(db).turns(chatId)).toMatchObject([{ status: 'stopped', answer: { text: 'So far', notes: [] } }]);
});

test('an answer that ends after its document was removed is stored without the quote', async () => {
  const store = new ChatStore((await temporaryStore()).db);
  const { turn } = store.begin(undefined, 'Why?');
  const citations = [{ documentId: 7, number: 1, quote: 'It costs $5 (or\nso).' }];
  const answer = { ...turn.answer, text: 'It costs $5 (or so). [1] Cheap!', draftedRanges: [[25, 31]], citations };
  store.save({ ...turn, status: 'done', answer });
  expect(store.turns(turn.chatId)[0].answer).toMatchObject({
    text: '(removed with its document) [1] Cheap!',
    draftedRanges: [[32, 38]],
    citations: [{ quote: '' }],
  });
});
