import { expect, it } from 'vitest';
import { ChatStore } from '../../chats/chat-store.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import { temporaryStore } from '../../store/testing.ts';
import { ModelLibrary } from '../library.ts';
import { CATALOGUE_TEST_MODELS, testModel, testModelsFolder } from '../testing.ts';
import { chooseModel } from './choose-model.ts';
import { draftCandidates } from './draft-candidates.ts';
import { LearnedDrafts } from './learned-drafts.ts';

const models = new ModelLibrary({ folder: testModelsFolder });

it('finds the installed draft that fits, and says why each other does not', async () => {
  const candidates = await draftCandidates(await inspectModel(await testModel('gpt2')), await models.list());
  // The benchmarks keep further models in the same folder.
  expect(
    candidates.filter(({ id }) => CATALOGUE_TEST_MODELS.includes(id)).map(({ id, problem }) => [id, problem]),
  ).toEqual([
    ['distilgpt2', undefined],
    ['starter-draft', expect.stringContaining('another vocabulary')],
    ['smollm2', expect.stringContaining('49152 tokens against 50257')],
    ['starter', expect.any(String)],
  ]);
});

it('chooses an installed draft, else a copy of the target where one is smaller and allowed, else lookup', async () => {
  const setupFor = async (target, more) => (await chooseModel(models, { target, draft: 'auto', ...more })).setup;
  const draftFor = async (target, more) => (await setupFor(target, more)).weights.draft;
  expect(await setupFor('gpt2')).toMatchObject({
    weights: { draft: { path: await testModel('distilgpt2') } },
    decoding: { lookup: true },
  });
  expect(await draftFor('distilgpt2')).toEqual({ kind: 'copy', ifFaster: true });
  expect((await draftFor('distilgpt2', { memoryBytes: 1e8 })).kind).toBe('layers');
  const target = await testModel('smollm2');
  expect(await setupFor(target)).toEqual({
    weights: { target, draft: { kind: 'layers', ifFaster: true } },
    cache: {},
    decoding: { lookup: true },
  });
  expect(await setupFor(target, { draft: 'none' })).toMatchObject({
    weights: { draft: undefined },
    decoding: { lookup: false },
  });
});

it('keeps a head between answers, until a document that it saw or any chat is deleted', async () => {
  const { db } = await temporaryStore();
  const learned = new LearnedDrafts(db);
  const addDocument = db.prepare(
    "INSERT INTO documents (path, origin, name, format, status, added_at) VALUES (?, 'upload', 'a', 'text', 'ready', 0)",
  );
  const [seen, unseen] = ['a', 'b'].map((path) => Number(addDocument.run(path).lastInsertRowid));
  const remove = (id) => db.prepare('DELETE FROM documents WHERE id = ?').run(id);
  const begin = () =>
    learned.begin(
      { weights: { target: 't', draft: { kind: 'model', path: 'd' } } },
      { name: 'T', draftName: 'D' },
      'gradient',
      [seen],
    );
  const generation = { head: Uint8Array.of(1, 2), stats: { accepted: 6, targetPasses: 4, learning: { tokens: 9 } } };

  begin().keep(generation);
  remove(unseen);
  expect([...begin().learning.head]).toEqual([1, 2]);
  expect(learned.list()).toMatchObject([{ target: 'T', draft: 'D', curve: [{ tokens: 9, tokensPerPass: 2.5 }] }]);

  const running = begin();
  remove(seen);
  running.keep(generation);
  expect(learned.list()).toEqual([]);

  const chats = new ChatStore(db);
  const { turn } = chats.begin(undefined, 'Why?');
  begin().keep(generation);
  chats.remove(turn.chatId);
  expect(learned.list()).toEqual([]);

  begin().keep(generation);
  expect([learned.forget(), begin().learning.head]).toEqual([1, undefined]);
});
