import { expect, test } from 'vitest';
import { storeDocument } from '../search/testing.ts';
import { temporaryStore } from '../store/testing.ts';
import { ChatStore } from './chat-store.ts';
import { addTurn } from './testing.ts';

test('hidden versions, branches, reasoning and the words kept for searching go with their document or chat', async () => {
  const { db } = await temporaryStore();
  const store = new ChatStore(db);
  const { documentId } = storeDocument(db, 'diary', []);
  const quote = 'The otter met the quagmarten.';
  const answer = {
    text: `${quote} [1]`,
    reasoning: 'So a xylobadger was there too.',
    citations: [{ documentId, number: 1, quote }],
    documentsRead: [documentId],
  };
  const preset = { name: 'Mine', system: 'Speak as a wombatross.', sampling: {} };
  const hidden = addTurn(store, undefined, 'And the zebrafinch?', answer, { preset });
  addTurn(store, hidden.chatId, 'Why?', {}, { replaces: hidden.id });
  const branch = store.branch(hidden.id);

  // Every page, used or free, as somebody with the key would read it.
  const found = () => {
    const pages = db.serialize();
    return ['quagmarten', 'xylobadger', 'zebrafinch', 'wombatross'].filter((secret) => pages.includes(secret));
  };
  expect(found()).toHaveLength(4);
  db.exec('DELETE FROM documents');
  expect(found()).toEqual(['zebrafinch', 'wombatross']);
  store.remove(hidden.chatId);
  store.remove(branch.id);
  expect(found()).toEqual([]);
});
