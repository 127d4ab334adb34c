import { createCipheriv } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openCarrel } from '../app/carrel.ts';
import { ask, call } from '../app/testing/client.ts';
import { temporaryFolder, temporaryStore } from './testing.ts';

const PAGE_BYTES = 8192;
const TAIL_BYTES = 32;

/** What somebody with the key finds in every page, used or free. Each ends in its nonce and its tag. */
function decryptPages(file, key) {
  const stream = (secret, nonce, counter, bytes) => {
    const start = Buffer.concat([Buffer.alloc(4), nonce]);
    start.writeUInt32LE(counter >>> 0);
    return createCipheriv('chacha20', secret, start).update(bytes);
  };
  const pages = Array.from({ length: file.length / PAGE_BYTES }, (_, index) => {
    const page = file.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES);
    const tail = page.subarray(-TAIL_BYTES);
    const [nonce, counter] = [tail.subarray(0, 12), tail.readUInt32LE(12) ^ (index + 1)];
    const pageKey = stream(key, nonce, counter, Buffer.alloc(64)).subarray(32);
    return stream(pageKey, nonce, counter + 1, page.subarray(0, -TAIL_BYTES));
  });
  return Buffer.concat(pages);
}

test('a removed document and a removed chat leave nothing, even for somebody with the key', async () => {
  const home = temporaryFolder();
  const { db, access } = await temporaryStore(home);
  const core = await openCarrel({ paths: { home, models: join(home, 'models') } });
  onTestFinished(() => core.close());
  const folder = temporaryFolder();
  const add = (name, text) => {
    writeFileSync(join(folder, name), text);
    return call(core, 'library.add', { paths: [join(folder, name)] });
  };
  const diary = (animal) =>
    Array.from({ length: 400 }, (_, day) => `On day ${day} the otter met the ${animal}.`).join('\n\n');
  await add('kept.txt', 'Bread is baked in a hot oven.');
  await add('diary.txt', diary('xylobadger'));
  await add('diary.txt', diary('quagmarten'));
  const turn = await ask(core, { question: 'Whom has an otter met?' });
  expect(turn.answer.text).toContain('quagmarten');
  const other = await ask(core, { question: 'Is bread good for a zebrafinch? How is bread baked?' });
  const { documentId } = turn.answer.citations[0];
  const vector = Buffer.alloc(1536, 'vectorbytes');
  db.prepare('INSERT INTO chunk_vectors SELECT id, ? FROM chunks WHERE document_id = ?').run(vector, documentId);

  const secrets = ['xylobadger', 'quagmarten', 'vectorbytes', 'zebrafinch', 'hot oven'];
  const found = () => {
    expect(statSync(join(home, 'carrel.db-wal')).size).toBe(0);
    const pages = decryptPages(readFileSync(join(home, 'carrel.db')), access.key);
    return secrets.filter((secret) => pages.includes(secret));
  };
  db.pragma('wal_checkpoint(TRUNCATE)');
  expect(found()).toEqual(expect.arrayContaining(secrets.slice(1)));

  await call(core, 'library.remove', { documentId });
  expect(found()).toEqual(['zebrafinch', 'hot oven']);
  const [kept] = await call(core, 'chats.turns', { chatId: turn.chatId });
  expect(kept.answer.text).toContain('(removed with its document) [1]');
  expect(kept.answer.citations[0]).toMatchObject({ name: 'diary.txt', quote: '' });
  await call(core, 'chats.remove', { chatId: other.chatId });
  expect(found()).toEqual(['hot oven']);
});
