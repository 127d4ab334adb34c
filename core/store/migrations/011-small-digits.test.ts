import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { fold } from '../../text/fold.ts';
import smallDigits from './011-small-digits.ts';
import { migrations } from './index.ts';

test('a number with a footnote mark is found, and erased whole, in a library that had joined them', () => {
  const db = new Database(':memory:');
  db.pragma('foreign_keys = OFF');
  db.function('search_fold', { deterministic: true }, (text) => fold(String(text).normalize('NFKD')));
  for (const migration of migrations.slice(0, migrations.indexOf(smallDigits))) db.exec(migration);
  db.exec(`INSERT INTO chunks (document_id, page, start, end, heading, text) VALUES (1, 1, 0, 9, '', 'Rent 450¹')`);
  const found = (word) => db.prepare('SELECT count(*) FROM chunk_words(?)').pluck().get(word);
  expect([found('450'), found('4501')]).toEqual([0, 1]);
  db.function('search_fold', { deterministic: true }, (text) => fold(String(text)));
  db.exec(smallDigits);
  expect([found('450'), found('4501')]).toEqual([1, 0]);
  db.exec(`DELETE FROM chunks; INSERT INTO chunk_words (chunk_words) VALUES ('integrity-check')`);
  expect([found('450'), found('rent')]).toEqual([0, 0]);
});
