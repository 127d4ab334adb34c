import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { emptyAnswer } from '../../answer/progress.ts';
import { connect, type Database } from '../../store/database.ts';
import { randomKey } from '../../store/key.ts';
import { migrations } from '../../store/migrations/index.ts';
import { type Access, databaseIn } from '../../store/store.ts';
import { toBlob } from '../../store/vector.ts';

export const OLD_PAGES = ['The wheel of Harrow Mill is made of oak.', 'Le café ferme à minuit. 图书馆在河边。'];
export const OLD_VECTORS = OLD_PAGES.map((_, axis) => Float32Array.from({ length: 384 }, (_, i) => +(i === axis)));

/** Writes a library as schema 2 stored it. Returns a function that reads the same columns of any later schema. */
export function writeSchema2(home: string): { access: Access; rows: unknown; read: (db: Database) => unknown } {
  const key = randomKey();
  writeFileSync(join(home, 'key.json'), JSON.stringify({ source: 'file', key: key.toString('hex') }));
  const db = connect(databaseIn(home), key, false);
  db.exec(`PRAGMA page_size = 8192; PRAGMA journal_mode = WAL; ${migrations.slice(0, 2).join('')} PRAGMA user_version = 2;
    INSERT INTO documents (path, origin, name, format, status, added_at, sha256, bytes, page_count)
      VALUES ('mill.pdf', 'upload', 'mill.pdf', 'pdf', 'ready', 1, 'ab', 4, 2);
    INSERT INTO originals VALUES (1, x'25504446');
    INSERT INTO settings VALUES ('theme', '"dark"');
    INSERT INTO chats VALUES (1, 'The wheel', 1, 1, 2);`);
  for (const [index, text] of OLD_PAGES.entries()) {
    db.prepare('INSERT INTO pages VALUES (1, ?, ?)').run(index + 1, text);
    db.prepare("INSERT INTO chunks VALUES (?, 1, ?, 0, ?, 'mill', ?)").run(index + 1, index + 1, text.length, text);
    db.prepare('INSERT INTO chunk_vectors VALUES (?, ?)').run(index + 1, toBlob(OLD_VECTORS[index] as Float32Array));
  }
  const place = { documentId: 1, file: 'mill.pdf', name: 'mill.pdf', page: 1, start: 0, end: 40 };
  const { text: _, ...details } = { ...emptyAnswer(), citations: [{ ...place, number: 1, quote: OLD_PAGES[0] }] };
  db.prepare(
    "INSERT INTO turns VALUES (1, 1, NULL, 'What is the wheel made of?', 'done', 'Oak [1]', ?, NULL, 1, 2, 1)",
  ).run(JSON.stringify(details));

  const queries = 'documents originals pages chunks chunk_vectors settings chats turns'.split(' ').map((table) => {
    const columns = db.prepare('SELECT name FROM pragma_table_info(?)').pluck().all(table);
    return `SELECT ${columns.join()} FROM ${table}`;
  });
  const read = (from: Database): unknown => queries.map((query) => from.prepare(query).all());
  const rows = read(db);
  db.close();
  return { access: { home, key }, rows, read };
}
