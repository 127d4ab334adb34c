import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { keywordScores } from '../../search/keywords.ts';
import { storeDocument } from '../../search/testing.ts';
import { VectorIndex } from '../../search/vector-index.ts';
import { connect, openDatabase } from '../database.ts';
import { temporaryFolder } from '../testing.ts';
import { migrations } from './index.ts';

test('a library of schema 2 is found by folded words and by its old vectors', () => {
  const [path, key] = [join(temporaryFolder(), 'carrel.db'), randomBytes(32)];
  const old = connect(path, key, false);
  old.exec(`${migrations.slice(0, 2).join('\n')} PRAGMA user_version = 2`);
  const vectors = [Float32Array.of(1, 0), Float32Array.of(0, 1)];
  const { chunkIds } = storeDocument(old, 'a', ['城市用地分类', 'Die Straße'], vectors);
  old.close();

  const db = openDatabase(path, key);
  onTestFinished(() => void db.close());
  expect(['用地', 'strasse'].flatMap((word) => [...keywordScores(db, word, 5).keys()])).toEqual(chunkIds);
  expect([...new VectorIndex(db).nearest(vectors[1], 1)]).toEqual([[chunkIds[1], 1]]);
  db.exec('DELETE FROM documents');
  expect(keywordScores(db, '用地 strasse', 5, { first: 1, last: 2 }).size).toBe(0);
});
