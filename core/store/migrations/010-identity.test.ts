import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Exclusions, hashOfPath } from '../../library/identity/exclusions.ts';
import { connect, openDatabase } from '../database.ts';
import { registerSearchFunctions } from '../search-functions.ts';
import { temporaryFolder } from '../testing.ts';
import { registerUnquoting } from '../unquote.ts';
import { migrations } from './index.ts';

test('in a library of schema 9, what was removed stays out, and what was read or refused is read again', () => {
  const [path, key] = [join(temporaryFolder(), 'carrel.db'), randomBytes(32)];
  const old = connect(path, key, false);
  registerSearchFunctions(old);
  registerUnquoting(old);
  old.exec(`${migrations.slice(0, 9).join('\n')} PRAGMA user_version = 9;
    INSERT INTO folders (path) VALUES ('/w');
    INSERT INTO folder_exclusions VALUES ('${hashOfPath('/w/out.txt')}', 1);
    INSERT INTO documents (path, origin, name, format, added_at, status, error_code, sha256) VALUES
      ('/a', 'file', 'a', 'text', 0, 'ready', NULL, 'f00'),
      ('/b', 'file', 'b', 'text', 0, 'failed', 'unsupported-format', NULL),
      ('/c', 'file', 'c', 'pdf', 0, 'failed', 'password', NULL)`);
  old.close();

  const db = openDatabase(path, key);
  onTestFinished(() => void db.close());
  expect(new Exclusions(db).has({ path: '/w/out.txt', fileId: null })).toBe(true);
  expect(db.prepare('SELECT status, read_again FROM documents').raw().all()).toEqual([
    ['ready', 2],
    ['queued', 1],
    ['failed', 0],
  ]);
});
