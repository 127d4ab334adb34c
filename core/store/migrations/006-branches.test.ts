import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ChatStore } from '../../chats/chat-store.ts';
import { searchChats } from '../../chats/search.ts';
import { addTurn } from '../../chats/testing.ts';
import { emptyStats } from '../../engine/stats.ts';
import { connect, openDatabase } from '../database.ts';
import { registerSearchFunctions } from '../search-functions.ts';
import { temporaryFolder } from '../testing.ts';
import { registerUnquoting } from '../unquote.ts';
import { migrations } from './index.ts';

test('a chat of schema 5 opens whole, can be searched, and comes back after an edit of its first question', () => {
  const [path, key] = [join(temporaryFolder(), 'carrel.db'), randomBytes(32)];
  const old = connect(path, key, false);
  registerSearchFunctions(old);
  registerUnquoting(old);
  old.exec(`${migrations.slice(0, 5).join('\n')} PRAGMA user_version = 5;
    INSERT INTO chats (id, title, current_turn_id, created_at, updated_at) VALUES (1, 'Cafés', 2, 1, 2)`);
  const stats = { ...emptyStats(), tokensPerSecond: 1 / 3, steps: [{ emitted: 2, verifyMs: 0.1 }] };
  const insert = old.prepare("INSERT INTO turns VALUES (?, 1, ?, ?, 'done', ?, ?, NULL, 1, 2, 1)");
  insert.run(1, null, 'Where is the Café?', 'By the mill.', JSON.stringify({ stats }));
  insert.run(2, 1, 'And?', '<think>\nHm.\n</think>\n\nIt shuts.', JSON.stringify({ draftedRanges: [[8, 24]] }));
  old.close();

  const db = openDatabase(path, key);
  onTestFinished(() => void db.close());
  const store = new ChatStore(db);
  const turns = store.turns(1);
  expect(turns).toMatchObject([
    { versions: [1], answer: { text: 'By the mill.', stats } },
    { versions: [2], parentId: 1, answer: { reasoning: 'Hm.', text: 'It shuts.', draftedRanges: [[0, 2]] } },
  ]);
  expect(searchChats(db, 'cafe mill').hits).toMatchObject([{ turnId: 1 }]);
  addTurn(store, 1, 'Where is the inn?', {}, { replaces: 1 });
  store.show(1);
  expect(store.turns(1)).toEqual([{ ...turns[0], versions: [1, 3] }, turns[1]]);
});
