import { expect, test } from 'vitest';
import { temporaryStore } from '../store/testing.ts';
import { forgetRemovedWords } from './removed-words.ts';
import { storeDocument } from './testing.ts';

test.each([
  ['merged', "INSERT INTO chunk_words (chunk_words) VALUES ('optimize')"],
  ['half merged', "INSERT INTO chunk_words (chunk_words, rank) VALUES ('merge', -8)"],
])('no removed word names a page of a %s index, and every other word is still found', async (_, merge) => {
  const { db } = await temporaryStore();
  const words = (odd) => Array.from({ length: 4000 }, (_, at) => `ж${String(2 * at + odd).padStart(5, '0')}`);
  const [kept, removed] = [words(0), words(1)];
  storeDocument(db, 'kept', kept);
  const { documentId } = storeDocument(db, 'removed', removed);
  db.exec(merge);
  db.prepare('DELETE FROM documents WHERE id = ?').run(documentId);
  const traces = () =>
    db
      .prepare('SELECT CAST(substr(term, 2) AS TEXT) FROM chunk_words_idx WHERE length(term) > 1')
      .pluck()
      .all()
      .filter((name) => !kept.some((word) => word.startsWith(name)));
  expect(traces()).not.toEqual([]);

  await forgetRemovedWords(db);
  expect(traces()).toEqual([]);
  const count = db.prepare('SELECT count(*) FROM chunk_words(?)').pluck();
  expect(kept.filter((word) => count.get(word) !== 1)).toEqual([]);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');

  storeDocument(db, 'again', removed);
  db.exec("DELETE FROM documents WHERE name = 'kept'");
  expect(removed.filter((word) => count.get(word) !== 1)).toEqual([]);
  expect(kept.filter((word) => count.get(word) !== 0)).toEqual([]);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
});
