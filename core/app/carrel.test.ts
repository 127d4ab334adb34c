import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { buildPdf } from '../documents/pdf/small-pdf-testing.ts';
import { testModel, testModelsFolder } from '../models/testing.ts';
import { temporaryFolder, temporaryStore } from '../store/testing.ts';
import { openCarrel } from './carrel.ts';

const PAGES = [
  'Stone Bridge crosses the river Wyre. It is 80 metres long. Stone Bridge was founded in 1790 by the county.',
  'Harrow Mill stands on the river Lune. Harrow Mill was founded in 1821 by Edith Marsh. Its wheel is made of oak.',
  'Sourdough bread is baked at 230 degrees for forty minutes. The dough rests overnight in a cool room.',
];

async function call(core, name, input = {}) {
  const outcome = await core.request(name, input);
  if (!outcome.ok) throw Object.assign(new Error(outcome.failure.message), outcome.failure);
  return outcome.value;
}

/** Resolves with the finished turn. */
async function ask(core, question, { chatId, onEvent } = {}) {
  const { id } = await call(core, 'chats.ask', { chatId, question });
  return new Promise((resolve) => {
    const unsubscribe = core.subscribe((event) => {
      if (event.type === 'answer' && event.turnId === id) onEvent?.(event.event, id);
      if (event.type !== 'turn' || event.turn.id !== id) return;
      unsubscribe();
      resolve(event.turn);
    });
  });
}

async function open(paths, passphrase) {
  const core = await openCarrel({ paths, passphrase });
  onTestFinished(() => core.close());
  return core;
}

const addGuide = async (core) => call(core, 'library.upload', { name: 'guide.pdf', bytes: await buildPdf(PAGES) });

describe('without models', () => {
  async function fresh() {
    const home = temporaryFolder();
    (await temporaryStore(home)).close();
    return { home, models: join(home, 'models') };
  }

  test('passages are quoted and cited, and chats and settings outlast a restart', async () => {
    const paths = await fresh();
    const core = await open(paths);
    await addGuide(core);
    await call(core, 'settings.set', { theme: 'dark' });
    const turn = await ask(core, 'What is the "wheel" made of? NEAR(oak*');
    expect(turn.answer.citations[0]).toMatchObject({ page: 2, quote: expect.stringContaining('oak') });
    expect(turn.answer.notes.join()).toMatch(/quoted instead.*not installed/);
    await core.close();

    const again = await open(paths);
    expect(await call(again, 'chats.turns', { chatId: turn.chatId })).toEqual([turn]);
    expect(await call(again, 'settings.get')).toMatchObject({ theme: 'dark', target: 'starter' });
  });

  test('a restore brings the library back under requests that are in flight, and a refused one changes nothing', async () => {
    const core = await open(await fresh());
    const backup = { path: join(temporaryFolder(), 'copy'), passphrase: 'sésame' };
    await call(core, 'collections.create', { name: 'Mills' });
    await call(core, 'backup.create', backup);
    await call(core, 'collections.remove', { collectionId: 1 });
    await expect(call(core, 'backup.restore', { ...backup, passphrase: 'no' })).rejects.toThrow('wrong');
    expect(await call(core, 'collections.list')).toEqual([]);

    const events = [];
    core.subscribe(({ type }) => events.push(type));
    const outcomes = [];
    const asking = setInterval(() => outcomes.push(core.request('queue.get', {})), 1);
    await call(core, 'backup.restore', backup).finally(() => clearInterval(asking));
    expect((await Promise.all(outcomes)).filter(({ ok }) => !ok)).toEqual([]);
    expect(events).toContain('restored');
    expect(await call(core, 'collections.list')).toMatchObject([{ name: 'Mills' }]);
  });

  test('a weak key is reported, and a passphrase locks everything but the status', async () => {
    const paths = await fresh();
    const core = await open(paths);
    expect((await call(core, 'app.status')).warnings).toContainEqual(expect.objectContaining({ code: 'weak-key' }));
    await call(core, 'app.setPassphrase', { passphrase: 'sésame' });
    await core.close();

    const locked = await open(paths);
    expect(await call(locked, 'app.status')).toMatchObject({ store: 'locked' });
    await expect(call(locked, 'chats.list')).rejects.toMatchObject({ code: 'locked' });
    await expect(call(locked, 'app.unlock', { passphrase: 'no' })).rejects.toMatchObject({ code: 'wrong-key' });
    await call(locked, 'app.unlock', { passphrase: 'sésame' });
    expect(await call(locked, 'chats.list')).toEqual([]);
  });

  test('bad requests and bad model files are refused, and change nothing', async () => {
    const paths = await fresh();
    const core = await open(paths);
    const notes = join(paths.home, 'notes.gguf');
    writeFileSync(notes, 'This is not a model, whatever its name says.');
    const refusals = [
      ['constructor', {}, 'unknown-request'],
      ['chats.turns', { chatId: '1' }, 'bad-request'],
      ['chats.ask', { question: ' \n' }, 'empty-question'],
      ['chats.ask', { question: 'why '.repeat(200_000) }, 'prompt-too-long'],
      ['settings.set', { target: notes }, 'model-not-gguf'],
      ['settings.set', { draft: join(paths.home, 'gone.gguf') }, 'model-missing'],
      ['settings.set', { target: await testModel('embedder') }, 'model-unsupported'],
      ['settings.set', { target: await testModel('gpt2'), draft: await testModel('smollm2') }, 'draft-mismatch'],
    ];
    for (const [name, input, code] of refusals) await expect(call(core, name, input)).rejects.toMatchObject({ code });
    expect(await call(core, 'settings.get')).toMatchObject({ target: 'starter', draft: 'auto' });
    expect(await call(core, 'chats.list')).toEqual([]);
  });
});

describe('with the starter set', () => {
  let core;
  let home;
  beforeAll(async () => {
    home = mkdtempSync(join(tmpdir(), 'carrel-'));
    core = await openCarrel({ paths: { home, models: testModelsFolder }, passphrase: 'test' });
    await addGuide(core);
  });
  afterAll(async () => {
    await core.close();
    rmSync(home, { recursive: true });
  });

  test('a chat follows up, changes topic and declines, with page-exact citations', async () => {
    const first = await ask(core, 'Which river does Harrow Mill stand on?');
    const { chatId } = first;
    expect(first.answer.text).toMatch(/Lune.* \[1\]$/);
    expect(first.answer.timeline.map(({ name }) => name)).toEqual(['search', 'rerank', 'load', 'prompt', 'decode']);
    expect(first.answer.stats.steps[0].choice.reason).toBeDefined();

    const { answer } = await ask(core, 'and when was it founded?', { chatId });
    expect(answer.text).toContain('1821');
    const [{ documentId, page, start, end, quote }] = answer.citations;
    expect(quote.replace(/\s+/g, ' ')).toBe('Harrow Mill was founded in 1821 by Edith Marsh.');
    expect((await call(core, 'library.page', { documentId, page })).text.slice(start, end)).toBe(quote);

    const changed = await ask(core, 'How long is bread baked?', { chatId });
    expect(changed.answer).toMatchObject({
      text: expect.stringContaining('forty'),
      citations: [{ page: 3 }],
      notes: [],
    });
    const declined = await ask(core, 'Who invented the telephone?', { chatId });
    expect(declined.answer).toMatchObject({ abstained: true, citations: [] });
    expect(declined.answer.stats).toBeUndefined();
  });

  test.each([
    ['When was Harrow Mill founded?', 'Lune'],
    ['When was Stone Bridge founded?', 'Wyre'],
  ])('after "%s", a bare "Which river?" is the %s', async (question, river) => {
    const { chatId } = await ask(core, question);
    expect((await ask(core, 'Which river?', { chatId })).answer.text).toContain(river);
  });

  test('a request for a summary reads the opening, and says so', async () => {
    const { answer } = await ask(core, 'What is this document about?');
    expect(answer.text).toContain('Stone Bridge crosses the river Wyre.');
    expect(answer.notes).toContain('Only the opening of guide.pdf was read.');
  });

  test('a question longer than the context fails its turn and is kept', async () => {
    const question = 'When was Harrow Mill founded? '.repeat(150).trim();
    expect(await ask(core, question)).toMatchObject({
      question,
      status: 'failed',
      failure: { code: 'prompt-too-long' },
    });
  });

  test.each(['search', 'rerank', 'load', 'prompt'])('Stop works while in %s', async (name) => {
    const onEvent = (event, turnId) => event.phase?.name === name && call(core, 'chats.stop', { turnId });
    const { status, answer } = await ask(core, 'Who founded Harrow Mill?', { onEvent });
    expect(status).toBe('stopped');
    expect(answer.timeline.every(({ durationMs }) => durationMs >= 0)).toBe(true);
  });

  test('a chat model talks under its template, reuses its cache, drops a misfit draft and keeps stopped text', async () => {
    await call(core, 'settings.set', { draft: 'starter-draft' });
    await call(core, 'settings.set', {
      target: await testModel('smollm2'),
      sources: 'none',
      temperature: 0,
      maxTokens: 12,
    });
    const first = await ask(core, 'Hello, who are you?');
    // The template adds a system turn of its own to these six tokens.
    expect(first.answer.stats.promptTokens).toBeGreaterThan(30);
    expect(first.answer.notes.join()).toMatch(/No draft was used.*vocabulary/);

    await call(core, 'settings.set', { maxTokens: 500 });
    let streamed = '';
    const onEvent = (event, turnId) => {
      if (event.type === 'text') streamed += event.text;
      if (streamed.length > 20) call(core, 'chats.stop', { turnId });
    };
    const second = await ask(core, 'Write a long story about a mill.', { chatId: first.chatId, onEvent });
    expect(second).toMatchObject({ status: 'stopped', answer: { text: streamed } });
    expect(streamed.length).toBeGreaterThan(20);

    await call(core, 'settings.set', { maxTokens: 2 });
    const third = await ask(core, 'Go on.', { chatId: first.chatId });
    expect(third.answer.stats.cachedTokens).toBeGreaterThanOrEqual(second.answer.stats.promptTokens - 1);

    await call(core, 'settings.set', { sources: 'documents', maxTokens: 24 });
    const { answer } = await ask(core, 'Who founded Harrow Mill?');
    expect(answer.citations[0]).toMatchObject({ page: 2, quote: expect.stringContaining('Edith Marsh') });
  });
});
