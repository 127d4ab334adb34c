import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { CarrelError } from '../base/errors.ts';
import { isPauseStored } from '../library/pause.ts';
import { MULTILINGUAL_EMBEDDER as NEXT } from '../models/catalogue.ts';
import { testModel } from '../models/testing.ts';
import { temporaryStore } from '../store/testing.ts';
import { chooseEmbedder, saveNextVectors } from './embedder-state.ts';
import { Embedders } from './embedders.ts';
import { Indexer } from './indexer.ts';
import { Search } from './search.ts';
import { realEncoders, storeDocument } from './testing.ts';
import type { Encoders } from './types.ts';

const real = realEncoders();
afterAll(() => real.close());
const { signal } = new AbortController();
const TEXTS = ['Oil the bicycle chain.', ...Array.from({ length: 39 }, (_, at) => `Loaf ${at}`)];

/** The second model is the first with its dimensions reversed, so that mixing their vectors finds nothing. */
async function setUp(texts = TEXTS) {
  const { db } = await temporaryStore();
  const state = { installed: true, embedded: 0, switched: 0, events: [], afterBatch: () => {} };
  const encoders: Encoders = {
    ...real,
    async embed(some, stop, options) {
      const vectors = await real.embed(some, stop, options);
      if (options?.model !== NEXT) return vectors;
      if (options.background) state.embedded += some.length;
      state.afterBatch();
      return vectors.map((vector) => vector.toReversed());
    },
  };
  const models = {
    locate: async () => (state.installed ? testModel('embedder') : undefined),
    async get() {
      if (!state.installed) throw new CarrelError('offline', 'The hub cannot be reached.');
      return { role: 'embed' };
    },
  };
  const open = () => {
    const emit = ({ embedder }) => state.events.push(embedder);
    const embedders = new Embedders({
      db,
      encoders,
      models,
      emit,
      isPaused: () => isPauseStored(db),
      onSwitched: () => state.switched++,
    });
    onTestFinished(() => embedders.close());
    return embedders;
  };
  const { documentId, chunkIds } = storeDocument(db, 'a', texts);
  const indexer = new Indexer(db, encoders);
  await indexer.complete(documentId, signal, () => {});
  const search = new Search({ db, encoders });
  const best = async (query) => (await search.retrieve(query)).hits[0].text;
  const count = (table) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
  const pauseAfterBatch = () => {
    state.afterBatch = () => db.exec('INSERT OR IGNORE INTO queue_pause VALUES (1)');
  };
  const unpause = () => {
    state.afterBatch = () => {};
    db.exec('DELETE FROM queue_pause');
  };
  return { db, state, open, indexer, search, best, count, pauseAfterBatch, unpause, documentId, chunkIds };
}

test('a change pauses, survives a restart and takes in new documents, while search goes on', async () => {
  const { db, state, open, indexer, best, count, pauseAfterBatch, unpause, documentId } = await setUp();
  const first = open();
  pauseAfterBatch();
  expect(await first.change(NEXT)).toEqual({ model: 'embedder', next: { model: NEXT, progress: 0 } });
  await first.resume();
  expect(state.events.at(-1).next.progress).toBe(0.4);
  expect(await best('bike repairs')).toBe(TEXTS[0]);
  const outdated = await indexer.prepare(documentId, [{ heading: '', text: 'The moon has craters.' }], signal);
  await first.close();

  unpause();
  storeDocument(db, 'b', ['Cats purr.']);
  await open().resume();
  expect(state).toMatchObject({ embedded: 41, switched: 1 });
  expect(state.events.at(-1)).toEqual({ model: NEXT });
  expect([count('chunk_vectors'), count('next_vectors')]).toEqual([41, 0]);
  expect([await best('bike repairs'), await best('kitten sounds')]).toEqual([TEXTS[0], 'Cats purr.']);

  const late = storeDocument(db, 'c', ['The moon has craters.']);
  indexer.save(late.chunkIds, outdated);
  expect(indexer.progress(late.documentId)).toBe(0);
  await indexer.complete(late.documentId, signal, () => {});
  expect(await best('lunar surface')).toBe('The moon has craters.');
  db.exec('DELETE FROM documents');
  expect([count('chunk_vectors'), count('vector_codes')]).toEqual([0, 0]);
});

test('a change can be given up, and a removed document takes its new vectors with it', async () => {
  const { db, open, count, pauseAfterBatch, documentId } = await setUp(['one']);
  storeDocument(db, 'b', TEXTS);
  const embedders = open();
  pauseAfterBatch();
  await embedders.change(NEXT);
  await embedders.resume();
  db.prepare('DELETE FROM documents WHERE id = ?').run(documentId);
  expect(count('next_vectors')).toBe(15);
  expect(await embedders.change('sentence-transformers/all-MiniLM-L6-v2')).toEqual({ model: 'embedder' });
  await embedders.resume();
  expect(count('next_vectors')).toBe(0);
});

test('a batch from before a change was begun again leaves no gap', async () => {
  const { db, count, chunkIds } = await setUp(['one', 'two']);
  chooseEmbedder(db, NEXT);
  saveNextVectors(db, NEXT, [chunkIds[1]], [new Float32Array(4)]);
  expect(count('next_vectors')).toBe(0);
});

test('a wrong model is refused, and a failed download is named and can be tried again', async () => {
  const { state, open } = await setUp(['one']);
  const embedders = open();
  await expect(embedders.change('reranker')).rejects.toThrow('not an embedding model');
  await expect(embedders.change('no such thing')).rejects.toMatchObject({ code: 'model-unknown' });
  state.installed = false;
  await embedders.change(NEXT);
  await vi.waitFor(() => expect(state.events.at(-1).next.error).toBe('The hub cannot be reached.'));
  expect(embedders.status().model).toBe('embedder');
  state.installed = true;
  await embedders.change(NEXT);
  await embedders.resume();
  expect(embedders.status()).toEqual({ model: NEXT });
});

test('other languages bring the offer, and after the change the reranker reads only English', async () => {
  const { db, open, search } = await setUp(TEXTS.slice(0, 4));
  const embedders = open();
  expect(embedders.status()).toEqual({ model: 'embedder' });
  storeDocument(db, 'b', ['Der Leuchtturm steht auf dem Felsen.', '灯塔建在岩石上。']);
  expect(embedders.status().suggestion.model).toBe(NEXT);
  await embedders.change(NEXT);
  await embedders.resume();
  expect((await search.query('How do I oil a bicycle chain?'))[0].relevance).toBeGreaterThan(0);
  const [hit] = await search.query('Wo steht der Leuchtturm?');
  expect([hit.name, hit.relevance, hit.similarity > 0.5]).toEqual(['b', undefined, true]);
});
