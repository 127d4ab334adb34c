import { expect, test } from 'vitest';
import { temporaryStore } from '../store/testing.ts';
import { Search } from './search.ts';
import { missingEncoders, storeDocument } from './testing.ts';

async function threeDocuments() {
  const { db } = await temporaryStore();
  const [a, b, c] = ['a', 'b', 'c'].map((name) => storeDocument(db, name, [`lighthouse ${name}`]).documentId);
  db.exec(`INSERT INTO collections (id, name) VALUES (1, 'One'), (2, 'Empty');
    INSERT INTO collection_documents VALUES (1, ${a}), (1, ${c})`);
  const search = new Search({ db, encoders: missingEncoders });
  const names = async (scope?) => (await search.query('lighthouse', { scope })).map(({ name }) => name).join('');
  return { db, search, names, a, b };
}

test('a scope is the union of its collections and documents, and an empty one finds nothing', async () => {
  const { names, a, b } = await threeDocuments();
  expect(await names()).toBe('abc');
  expect(await names({ documentIds: [b] })).toBe('b');
  expect(await names({ collectionIds: [1], documentIds: [a] })).toBe('ac');
  expect(await names({ collectionIds: [1, 2], documentIds: [b] })).toBe('abc');
  for (const scope of [{}, { collectionIds: [2] }, { collectionIds: [9], documentIds: [99] }]) {
    expect(await names(scope)).toBe('');
  }
});

test('only documents in the scope are reported as waiting', async () => {
  const { db, search, b } = await threeDocuments();
  db.prepare("UPDATE documents SET status = 'queued' WHERE id = ?").run(b);
  const notes = async (scope?) => (await search.retrieve('lighthouse', { scope })).notes.join(' ');
  expect(await notes()).toContain('1 document is still waiting');
  expect(await notes({ collectionIds: [1] })).not.toContain('waiting');
});

test('a half-stored version is not found, and takes no place among the hits', async () => {
  const { db, search, a } = await threeDocuments();
  db.pragma('foreign_keys = OFF');
  db.prepare('UPDATE chunks SET document_id = -1 WHERE document_id = ?').run(a);
  expect((await search.retrieve('lighthouse', { count: 2 })).hits.map(({ name }) => name)).toEqual(['b', 'c']);
});
