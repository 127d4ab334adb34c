import fc from 'fast-check';
import { expect, test } from 'vitest';
import { temporaryStore } from '../store/testing.ts';
import { fold } from '../text/fold.ts';
import { ChatStore } from './chat-store.ts';
import { searchChats } from './search.ts';
import { snippetOf } from './snippet.ts';
import { addTurn } from './testing.ts';

const marked = (snippet) => snippet.map(({ text, matched }) => (matched ? `«${text}»` : text)).join('');

test('words are found whatever their case, accents and script, and marked as they were written', async () => {
  const { db } = await temporaryStore();
  const store = new ChatStore(db);
  const texts = [
    'Le CAFÉ de la Straße',
    '图书馆在河边',
    '東京でラーメンを食べた',
    'ห้องสมุดอยู่ริมน้ำ',
    'Don’t use 100% of a_b',
  ];
  for (const text of [...texts, 'قرأت الكِتاب']) addTurn(store, undefined, 'Why?', { text });
  const found = (query) => searchChats(db, query).hits.map(({ snippet }) => marked(snippet));

  expect(found('strasse cafe')).toEqual(['Le «CAFÉ» de la «Straße»']);
  expect(found('书馆在')).toEqual(['图«书馆在»河边']);
  expect(found('河')).toEqual(['图书馆在«河»边']);
  expect(found('ﾗｰﾒﾝ')).toEqual(['東京で«ラーメン»を食べた']);
  expect(found('สมุด')).toEqual(['ห้อง«สมุด»อยู่ริมน้ำ']);
  expect(found('كتاب')).toEqual(['قرأت ال«كِتاب»']);
  expect(found("don't 0%")).toEqual(['«Don»’«t» use 10«0%» of a_b']);
  for (const query of ['cafe 河', 'c_f', '" OR 1', ' ', '\0', '\ud800']) expect(found(query)).toEqual([]);
  expect(() => found('a'.repeat(501))).toThrow('500 characters');
});

test('titles, questions and answers of every branch are found, each once', async () => {
  const { db } = await temporaryStore();
  const store = new ChatStore(db);
  const first = addTurn(store, undefined, 'Do otters swim?', { text: 'In rivers.', reasoning: 'Badgers dig.' });
  const again = addTurn(store, first.chatId, 'Do otters swim?', { text: 'At sea.' }, { replaces: first.id });
  const other = addTurn(store, undefined, 'Why?');
  store.rename(other.chatId, 'Otters');
  const found = (query) => searchChats(db, query).hits.map(({ foundIn, turnId }) => [foundIn, turnId]);

  expect(found('otter')).toEqual([
    ['title', undefined],
    ['question', again.id],
  ]);
  expect(found('rivers')).toEqual([['answer', first.id]]);
  expect(found('badgers')).toEqual([]);
  expect(searchChats(db, 'otter', 1)).toMatchObject({ hits: [{}], more: true });
  store.remove(first.chatId);
  expect(found('rivers')).toEqual([]);
});

test('a snippet is a short, whole stretch of the text that shows the word', () => {
  const filler = fc.string({ unit: fc.constantFrom('a', 'É', 'e\u0301', 'ß', ' ', '\n', '😀', '书'), size: 'large' });
  const property = fc.property(filler, filler, (before, after) => {
    const text = `${before}Zürich${after}`;
    const snippet = marked(snippetOf(text, [fold('zurich')]));
    expect(snippet).toContain('«Zürich»');
    expect(snippet.isWellFormed() && [...snippet].length < 210).toBe(true);
    expect(text.normalize().replace(/\s+/g, ' ')).toContain(snippet.replace(/^… |[«»…]/g, ''));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
