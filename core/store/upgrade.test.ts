import { expect, test } from 'vitest';
import { OLD_PAGES, OLD_VECTORS, writeSchema2 } from '../app/testing/schema-2.ts';
import { ChatStore } from '../chats/chat-store.ts';
import { Search } from '../search/search.ts';
import { missingEncoders } from '../search/testing.ts';
import { migrations } from './migrations/index.ts';
import { temporaryFolder, temporaryStore } from './testing.ts';

test('a library of schema 2 opens whole: its text, index, vectors, chats and settings', async () => {
  const old = writeSchema2(temporaryFolder());
  const { db } = await temporaryStore(old.access.home);
  expect(db.pragma('user_version', { simple: true })).toBe(migrations.length);
  expect(old.read(db)).toEqual(old.rows);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');

  const best = async (query, encoders) => (await new Search({ db, encoders }).retrieve(query)).hits[0]?.text;
  expect(await best('wheels', missingEncoders)).toBe(OLD_PAGES[0]);
  expect(await best('图书馆', missingEncoders)).toBe(OLD_PAGES[1]);
  for (const [index, vector] of OLD_VECTORS.entries()) {
    expect(await best('zzz', { ...missingEncoders, embed: async () => [vector] })).toBe(OLD_PAGES[index]);
  }

  const chats = new ChatStore(db);
  expect(chats.list()).toEqual([{ id: 1, title: 'The wheel', updatedAt: 2 }]);
  expect(chats.turns(1)[0].answer).toMatchObject({ text: 'Oak [1]', citations: [{ quote: OLD_PAGES[0] }] });
  db.exec('DELETE FROM documents');
  expect(chats.turns(1)[0].answer).toMatchObject({ text: 'Oak [1]', citations: [{ quote: '' }] });
});
