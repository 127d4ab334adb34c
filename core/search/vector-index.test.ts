import { expect, test } from 'vitest';
import { temporaryFolder, temporaryStore } from '../store/testing.ts';
import { estimator, makeCodes, readCodes } from './codes.ts';
import { selectChunks } from './scope.ts';
import { storeDocument } from './testing.ts';
import { VectorIndex } from './vector-index.ts';
import { nearestScores } from './vectors.ts';

let state = 7;
function noise(): number {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647 - 0.5;
}

/** Unit vectors. With `lean`, they all point much the same way, as those of some embedders do. */
function vectors(count: number, lean = 0, width = 100): Float32Array[] {
  return Array.from({ length: count }, () => {
    const vector = new Float32Array(width).map(() => noise() + lean);
    const length = Math.hypot(...vector);
    return vector.map((value) => value / length);
  });
}

const store = (db, name, some) => storeDocument(db, name, Array(some.length).fill('text'), some);
const count = (db, table) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();

test.each([0, 2])('the index keeps an exact scan’s best, with exact scores, at a lean of %d', async (lean) => {
  const { db } = await temporaryStore();
  store(db, 'a', vectors(5000, lean));
  const index = new VectorIndex(db);
  const kept = vectors(10, lean).flatMap((query) => {
    const found = index.nearest(query, 30);
    return [...nearestScores(db, query, 30)].filter(([id, score]) => found.get(id) === score);
  });
  expect(kept.length / 300).toBeGreaterThanOrEqual(0.95);
});

test('codes read the same from unaligned bytes, and a lone vector is estimated exactly', () => {
  const [query, lone] = vectors(2);
  const { bytes } = makeCodes([3], [lone]);
  const codes = readCodes(Buffer.concat([Buffer.alloc(1), bytes]).subarray(1));
  expect([...codes.places]).toEqual([3]);
  expect(estimator(query)(codes)[0]).toBeCloseTo(
    lone.reduce((sum, value, at) => sum + value * query[at], 0),
    5,
  );
});

test('it follows what another connection adds and removes, and no code outlives its vector', async () => {
  const home = temporaryFolder();
  const [{ db }, { db: other }] = [await temporaryStore(home), await temporaryStore(home)];
  const first = store(db, 'first', vectors(1500));
  const index = new VectorIndex(db);
  await index.load();
  expect(count(db, 'vector_codes')).toBe(2);

  const [query] = vectors(1);
  const second = store(other, 'second', Array(700).fill(query));
  expect(second.chunkIds).toEqual(expect.arrayContaining([...index.nearest(query, 5).keys()]));
  await new VectorIndex(other).load();
  other.prepare('DELETE FROM documents WHERE id = ?').run(second.documentId);
  expect(db.prepare('SELECT block FROM vector_codes').pluck().all()).toEqual([0]);
  expect(index.nearest(query, 5)).toEqual(nearestScores(db, query, 5));

  await new VectorIndex(other).load();
  other.prepare('DELETE FROM documents WHERE id = ?').run(first.documentId);
  await index.load();
  expect([index.nearest(query, 5).size, count(db, 'vector_codes'), count(db, 'chunk_vectors')]).toEqual([0, 0, 0]);
});

test('it does not wait for another writer', async () => {
  const home = temporaryFolder();
  const [{ db }, { db: other }] = [await temporaryStore(home), await temporaryStore(home)];
  const some = vectors(3);
  const { chunkIds } = store(db, 'a', some);
  other.exec('BEGIN IMMEDIATE');
  const index = new VectorIndex(db);
  await index.load();
  expect([...index.nearest(some[1], 1).keys()]).toEqual([chunkIds[1]]);
  expect(db.pragma('busy_timeout', { simple: true })).toBeGreaterThan(0);
});

test('a scope is searched whole, however many nearer chunks lie outside it', async () => {
  const { db } = await temporaryStore();
  const [query] = vectors(1);
  store(db, 'near', Array(2000).fill(query));
  const { documentId, chunkIds } = store(db, 'far', vectors(5));
  const found = new VectorIndex(db).nearest(query, 30, selectChunks(db, { documentIds: [documentId] }));
  expect(new Set(found.keys())).toEqual(new Set(chunkIds));
});
