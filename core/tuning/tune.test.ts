import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { gateDeclines } from '../answer/gather/gate.ts';
import { shippedHeads } from '../answer/stages/heads.ts';
import { createRuntime } from '../app/runtime.ts';
import { filesUnder, leakDetector } from '../app/testing/leaks.ts';
import { ChatStore } from '../chats/chat-store.ts';
import { feedbackIn } from '../chats/feedback.ts';
import { remembered } from '../learning/memory.ts';
import { testModelsFolder } from '../models/testing.ts';
import { Search } from '../search/search.ts';
import { storeDocument } from '../search/testing.ts';
import { answerOptions, SettingsStore } from '../settings/settings.ts';
import { temporaryStore } from '../store/testing.ts';
import { compare, refitGate } from './check.ts';
import { Lessons } from './lessons.ts';
import { readFeedback } from './signals.ts';
import { StoredAdapter } from './stored-adapter.ts';
import { NICKNAMED, rateNicknames, storeAnswer } from './testing.ts';
import { Tuner } from './tuner.ts';
import { usableQuestion, writtenQuestions } from './written-questions.ts';

const runtime = createRuntime({ models: testModelsFolder });
afterAll(() => runtime.close());
const memory = new Map();
const [ROOF] = NICKNAMED.texts;

/** The real models, asked once for all the tests. `judged` lists what the tuner wanted of the reranker. */
async function setUp(texts = NICKNAMED.texts) {
  const store = await temporaryStore();
  const { db } = store;
  const judged = [];
  const each = (some, about, work) =>
    Promise.all(some.map((text) => remembered(memory, [about, text], () => work(text))));
  const encoders = {
    ...runtime.encoders,
    embed: async (some) =>
      (await each(some, null, async (text) => [...(await runtime.encoders.embed([text]))[0]])).map((values) =>
        Float32Array.from(values),
      ),
    rerank(query, some) {
      judged.push(...some.map((text) => `${query} ${text}`));
      return each(some, query, async (text) => (await runtime.encoders.rerank(query, [text]))[0]);
    },
  };
  const vectors = await encoders.embed(texts);
  const documents = texts.map((text, at) => storeDocument(db, `${at}.txt`, [text], [vectors[at]]));
  const search = new Search({ db, encoders, adapter: new StoredAdapter(db) });
  const settings = new SettingsStore(db);
  settings.set({ target: 'starter-draft', draft: 'none' });
  const events = { listen: (_) => {} };
  const emit = ({ progress }) => events.listen(progress);
  const tuner = new Tuner({
    ...runtime,
    encoders,
    db,
    search,
    feedback: feedbackIn(db),
    modelChoice: () => answerOptions(settings.get()).model,
    oneModel: { needsTraining: false },
    emit,
  });
  onTestFinished(() => tuner.close());
  const first = async (question = 'And Falcon?') => (await search.retrieve(question)).hits[0].text;
  const hitOf = (at) => search.hits([[documents[at].chunkIds[0], 0]]);
  return {
    store,
    db,
    search,
    tuner,
    events,
    judged,
    documents,
    first,
    hitOf,
    tune: (more) => tuner.start({ questions: 0, ...more }),
  };
}

test('feedback teaches search, other subjects stay as they were, and an undo brings it all back', async () => {
  const { store, db, search, tuner, tune, first } = await setUp();
  rateNicknames(db);
  const [untuned, unrelated] = [await first(), await search.retrieve('solar panels on the stable')];
  expect(untuned).not.toBe(ROOF);
  const report = await tune();
  expect(report).toMatchObject({ kept: true, broken: 0, questions: { feedback: 64, written: 0 } });
  expect(report.after).toBeGreaterThan(report.before + 0.3);
  expect(await first()).toBe(ROOF);
  expect(await search.retrieve('solar panels on the stable')).toEqual(unrelated);

  const learned = db.prepare('SELECT adapter FROM tunings').pluck().get().subarray(0, 24);
  // A short secret has spellings of four bytes, which turn up in ciphertext by chance.
  const leaks = leakDetector([learned, ...NICKNAMED.questions.slice(0, 2).map(({ question }) => question)]);
  expect([...filesUnder(store.access.home).values()].some(leaks)).toBe(false);
  expect(await tune()).toMatchObject({ kept: false, before: report.after, after: report.after });
  expect(tuner.status()).toMatchObject({ feedback: 64, report, canUndo: true, isBegun: false });
  await tuner.undo();
  expect(await first()).toBe(untuned);
  await expect(tuner.undo()).rejects.toThrow('nothing to undo');
});

test.each(['document', 'chat'])('removing a %s erases what was learned from it, even in mid-run', async (kind) => {
  const { db, tuner, tune, first, events, documents } = await setUp([...NICKNAMED.texts, 'The gate is green.']);
  const turns = rateNicknames(db);
  const remove = (at) =>
    kind === 'chat'
      ? new ChatStore(db).remove(turns[at].chatId)
      : db.prepare('DELETE FROM documents WHERE id = ?').run(documents.at(-1 - at).documentId);
  await tune();
  remove(0);
  expect(db.prepare('SELECT count(*) FROM tunings').pluck().get()).toBe(0);
  expect(await first()).not.toBe(ROOF);
  expect(tuner.status().notice).toContain('was erased');

  events.listen = (progress) => progress?.stage === 'finishing' && remove(1);
  await expect(tune()).rejects.toMatchObject({ code: 'library-changed' });
  db.exec(kind === 'chat' ? 'DELETE FROM chats' : 'DELETE FROM documents');
  expect(db.prepare('SELECT count(*) FROM verdicts').pluck().get()).toBe(0);
});

test('a tuning for another embedder is not used', async () => {
  const { db, tuner, tune, first } = await setUp();
  rateNicknames(db);
  await tune();
  db.exec("UPDATE search_state SET model = 'another'");
  expect(await first()).not.toBe(ROOF);
  expect(tuner.status()).toMatchObject({ report: undefined, notice: expect.stringContaining('another search model') });
});

test('it says how many passages and questions it needs, and feedback that disagrees is not kept', async () => {
  await expect((await setUp(NICKNAMED.texts.slice(0, 5))).tune()).rejects.toThrow(/needs 20 indexed passages.*has 5\./);
  const { db, tuner, tune, hitOf } = await setUp();
  rateNicknames(db);
  rateNicknames(db, 'down');
  await expect(tune()).rejects.toThrow(/needs 40 questions.*chats hold 0/);
  db.exec('DELETE FROM chats');
  // Each way of asking for a nickname names another passage.
  for (const [at, { question }] of NICKNAMED.questions.entries())
    storeAnswer(db, question, hitOf((at + (at >> 3)) % 8), 'up');
  storeAnswer(db, NICKNAMED.questions[0].question, hitOf(0), 'down');
  expect(await tune()).toMatchObject({ kept: false, notes: [expect.stringContaining('contradicts itself')] });
  expect(tuner.status().canUndo).toBe(false);
});

test('it waits for a question, and after a pause asks for no verdict twice', async () => {
  const { db, search, tuner, tune, events, judged } = await setUp();
  rateNicknames(db);
  const stages = new Set();
  events.listen = (progress) => {
    stages.add(progress?.stage);
    if (progress?.stage === 'checking' && progress.done > 0.5) void tuner.pause();
  };
  const question = search.hold();
  const run = tune();
  await sleep(1000);
  expect(stages.has('training')).toBe(false);
  question[Symbol.dispose]();
  await expect(run).rejects.toMatchObject({ name: 'AbortError' });
  expect(tuner.status()).toMatchObject({ isBegun: true, canUndo: false, progress: undefined });
  events.listen = () => {};
  expect((await tune()).kept).toBe(true);
  expect(new Set(judged).size).toBe(judged.length);
});

test('the judge is asked once for a pair, and its failure is no verdict', async () => {
  const { db, search, judged } = await setUp(NICKNAMED.texts.slice(0, 2));
  const parts = { db, search, judgeId: 'reranker', whenIdle: async () => {}, signal: new AbortController().signal };
  const signal = { question: 'What was the roof mended with?', helpful: [], unhelpful: [], turnIds: [] };
  const lesson = await new Lessons(parts).of(signal);
  expect(await lesson.judge(1)).toBeGreaterThan(2);
  search.relevance = () => Promise.reject(new Error('It crashed.'));
  expect([await lesson.judge(1), await lesson.judge(2)]).toEqual([expect.any(Number), undefined]);
  expect(judged).toHaveLength(1);
});

test.each(['contrastive', 'renyi'])('a corrected answer leads to its passage (%s)', async (answers) => {
  const { db, tune, first, hitOf } = await setUp();
  rateNicknames(db);
  const question = 'What is the codeword Zeppelin for?';
  expect(await first(question)).not.toContain('clutch');
  new ChatStore(db).correct(storeAnswer(db, question, hitOf(1), 'down').id, 'a new clutch');
  await tune({ recipe: { answers } });
  expect(await first(question)).toContain('clutch');
});

test('clicks, thumbs and corrections become signals', async () => {
  const { db, hitOf } = await setUp(NICKNAMED.texts.slice(0, 2));
  const chats = new ChatStore(db);
  const both = [...hitOf(0), ...hitOf(1)];
  storeAnswer(db, 'Ignored?', both);
  chats.noteOpened(storeAnswer(db, 'Opened?', both).id, 2);
  chats.noteOpened(storeAnswer(db, 'Checked and wrong?', both, 'down').id, 2);
  chats.correct(storeAnswer(db, 'Corrected?', both, 'down').id, ' In 1821. Or so I think.');
  expect(readFeedback(db, feedbackIn(db)).signals).toMatchObject([
    { question: 'Corrected?', helpful: [], unhelpful: [], answer: 'In 1821.' },
    { question: 'Checked and wrong?', helpful: [], unhelpful: [1, 2] },
    { question: 'Opened?', helpful: [2], unhelpful: [] },
  ]);
});

test('written questions are kept, vetted, and given up on with a model that cannot write them', async () => {
  const { db } = await setUp();
  let asked = 0;
  const teacher = (id, write) => ({
    id,
    reply: async ({ turns }) => ({ text: write(turns[0].text.split('\n').at(-1)), n: asked++ }),
  });
  expect(
    await writtenQuestions(
      db,
      teacher('poor', () => 'What is this passage about?'),
      30,
      () => {},
    ),
  ).toEqual([]);
  expect(asked).toBe(20);
  const able = teacher('able', (text) => `Question: Is it true that ${text.replace('.', '?')} Yes.`);
  const written = await writtenQuestions(db, able, 5, () => {});
  expect(written.map(({ question }) => question)).toEqual(Array(5).fill(expect.stringMatching(/^Is it true .*\?$/)));
  expect(await writtenQuestions(db, undefined, 5, () => {})).toEqual(written);
  expect(usableQuestion('Who painted the Mona Lisa?', ROOF)).toBeUndefined();
  expect(usableQuestion('Что случилось с крышей?', 'Что-то случилось с крышей амбара.')).toBe(
    'Что случилось с крышей?',
  );
});

test('two questions that move up a rank are no reason to keep a tuning, and ten that are found are', () => {
  const hits = (rank) => Array.from({ length: 12 }, (_, at) => ({ chunkId: at === rank ? 0 : at + 1 }));
  const outcomes = (count, from, to) =>
    Array.from({ length: 50 }, (_, at) => ({
      signal: { helpful: [0] },
      before: hits(from),
      after: hits(at < count ? to : from),
    }));
  expect(compare(outcomes(2, 1, 0)).kept).toBe(false);
  expect(compare(outcomes(10, 11, 0))).toMatchObject({ before: 0, after: 0.2, kept: true, fixed: 10, broken: 0 });
});

test('the gate is refitted only where it declines questions whose passage was found', () => {
  const { gate } = shippedHeads();
  const searches = (best) =>
    Array.from({ length: 40 }, (_, at) => ({
      signal: { question: 'Is the effect real?', helpful: [0] },
      hits: Array.from({ length: 12 }, (_, rank) => ({
        chunkId: rank,
        name: '',
        text: 'Words.',
        relevance: rank ? -11 : best + at / 20,
      })),
    }));
  expect(refitGate(gate, searches(8))).toBeUndefined();
  const weak = searches(-9);
  const refit = refitGate(gate, weak);
  expect(refit.declined).toBe(1);
  expect(weak.filter(({ signal, hits }) => gateDeclines(refit.gate, signal.question, hits, 'normal'))).toHaveLength(1);
});
