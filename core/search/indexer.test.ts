import { afterAll, expect, test, vi } from 'vitest';
import { temporaryStore } from '../store/testing.ts';
import { toBlob } from '../store/vector.ts';
import { Indexer } from './indexer.ts';
import { missingEncoders, realEncoders, storeDocument } from './testing.ts';

const encoders = realEncoders();
afterAll(() => encoders.close());
const { signal } = new AbortController();
const TEXTS = Array.from({ length: 20 }, (_, at) => `Loaf ${at}`);

async function stored() {
  const { db } = await temporaryStore();
  return { db, ...storeDocument(db, 'a', TEXTS) };
}

test('each chunk gets its own vector, and a stop loses nothing that was saved', async () => {
  const { db, documentId } = await stored();
  const indexer = new Indexer(db, encoders);
  const controller = new AbortController();
  await expect(indexer.complete(documentId, controller.signal, () => controller.abort())).rejects.toThrow('aborted');
  const saved = indexer.progress(documentId) * TEXTS.length;
  expect(saved).toBeGreaterThanOrEqual(8);
  const onProgress = vi.fn();
  expect(await indexer.complete(documentId, signal, onProgress)).toBe(true);
  expect(onProgress.mock.calls.reduce((sum, [, chunks]) => sum + chunks, saved)).toBe(TEXTS.length);
  expect(onProgress.mock.lastCall[0]).toBe(1);
  const vectors = db.prepare('SELECT vector FROM chunk_vectors ORDER BY chunk_id').pluck().all();
  expect(vectors).toEqual((await encoders.embed(TEXTS)).map(toBlob));
});

test.each(['a question', 'a pause'])('indexing waits for %s to end', async (cause) => {
  const { db, documentId } = await stored();
  const pause = Promise.withResolvers<void>();
  const hold = cause === 'a question' ? encoders.hold() : { [Symbol.dispose]: pause.resolve };
  const indexer = new Indexer(db, encoders, cause === 'a pause' ? () => pause.promise : undefined);
  const indexing = indexer.complete(documentId, signal, () => {});
  for (const text of TEXTS) await encoders.embed([text]);
  expect(indexer.progress(documentId)).toBe(0);
  hold[Symbol.dispose]();
  expect([await indexing, indexer.progress(documentId)]).toEqual([true, 1]);
});

test('a new version reuses the vectors of unchanged chunks, even without the embedder', async () => {
  const { db, documentId } = await stored();
  const without = new Indexer(db, missingEncoders);
  expect(await without.complete(documentId, signal, () => {})).toBe(false);
  await new Indexer(db, encoders).complete(documentId, signal, () => {});
  const chunks = ['New', TEXTS[3]].map((text) => ({ heading: '', text }));
  const [vector] = await encoders.embed([TEXTS[3]]);
  expect(await without.prepare(documentId, chunks, signal)).toEqual([
    undefined,
    { model: 'embedder', vector: toBlob(vector) },
  ]);
});

test('a failing embedder is reported, and a document removed meanwhile ends the work', async () => {
  const { db, documentId } = await stored();
  const broken = new Indexer(db, { embed: () => Promise.reject(new Error('It crashed.')) });
  await expect(broken.complete(documentId, signal, () => {})).rejects.toThrow('It crashed.');
  await new Indexer(db, encoders).complete(documentId, signal, () => db.exec('DELETE FROM documents'));
  expect(db.prepare('SELECT count(*) FROM chunk_vectors').pluck().get()).toBe(0);
});
