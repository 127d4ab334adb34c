import { spawnSync } from 'node:child_process';
import { appendFileSync, copyFileSync, cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { ChatStore } from '../../chats/chat-store.ts';
import { addTurn } from '../../chats/testing.ts';
import { buildPdf } from '../../documents/pdf/small-pdf-testing.ts';
import { Search } from '../../search/search.ts';
import { missingEncoders } from '../../search/testing.ts';
import { documentsNamed } from '../named.ts';
import { parseDocument } from '../parse.ts';
import { Parser } from '../parser.ts';
import { statuses, testLibrary } from '../testing/library.ts';

// A process for each library would take most of the time.
const parse = vi.spyOn(Parser.prototype, 'parse');
beforeEach(() => void parse.mockImplementation((source) => parseDocument(source)));

const about = (animal) => `The ${animal} lives by the river, and a ${animal} is seen on most days in spring.`;

/** Watches `w`, which holds these files. */
async function watching(files) {
  const context = await testLibrary();
  const { library, folder, writeOld } = context;
  const at = (name) => join(folder, name);
  for (const [name, content] of Object.entries(files)) writeOld(`w/${name}`, content);
  const mv = (from, to) => renameSync(at(from), at(to));
  const scan = async () => {
    await library.folders.rescan();
    await library.resume();
    return library
      .list()
      .map(({ id, path, status }) => `${id} ${relative(folder, path)}${status === 'missing' ? ' missing' : ''}`);
  };
  await library.folders.watch(at('w'));
  await library.resume();
  return { ...context, at, mv, scan };
}

test('a missing document is out of every search, keeps its text and collections, and comes back', async () => {
  const { library, db, mv, scan, find } = await watching({ 'otter.txt': about('otter'), 'b.txt': 'Herons.' });
  const collection = library.collections.create('River');
  library.collections.assign(collection, [2], true);
  mv('w/otter.txt', 'otter.txt');
  expect(await scan()).toEqual(['1 w/b.txt', '2 w/otter.txt missing']);
  const search = new Search({ db, encoders: missingEncoders });
  for (const scope of [undefined, { documentIds: [2] }, { collectionIds: [collection] }]) {
    expect(
      [await search.query('otter', { scope }), ...documentsNamed(db, new Set(), scope)].flat().map(({ name }) => name),
    ).not.toContain('otter.txt');
  }
  expect(library.page(2, 1)).toMatchObject({ text: about('otter'), document: { collectionIds: [collection] } });
  mv('otter.txt', 'w/back.txt');
  expect(await scan()).toEqual(['1 w/b.txt', '2 w/back.txt']);
  expect(await find('otter')).toHaveLength(1);
});

test('a renamed file follows when it is edited in place or saved anew, and a stranger does not', async () => {
  const pdf = (ending) => buildPdf([about('heron'), ending]);
  const { at, mv, writeOld, scan, find } = await watching({
    'a.txt': 'Short.',
    'b.pdf': await pdf('The end.'),
    'c.txt': about('vole'),
    'sub/d.txt': 'Ducks.',
    'sub/e.txt': 'Eels.',
  });
  mv('w/a.txt', 'w/a2.txt');
  appendFileSync(at('w/a2.txt'), ' And now far longer than it was.');
  mv('w/sub', 'w/sub2');
  for (const name of ['b.pdf', 'c.txt', 'sub2/d.txt']) rmSync(at(`w/${name}`));
  writeOld('w/stranger.txt', 'Bread is baked in a hot oven.');
  writeOld('w/b2.pdf', await pdf('The new end.'));
  writeOld('w/sub2/d.txt', 'Nothing as before.');
  expect(await scan()).toEqual([
    '1 w/a2.txt',
    '2 w/b2.pdf',
    '3 w/c.txt missing',
    '4 w/sub2/d.txt',
    '5 w/sub2/e.txt',
    '6 w/stranger.txt',
  ]);
  expect(await find('longer')).toMatchObject([{ documentId: 1 }]);
});

test('the next letter from a template is not taken for an edit of a deleted one', async () => {
  const bill = (month) => `${about('otter')} This is the bill for ${month}, to be paid within thirty days of its date.`;
  const { at, writeOld, scan } = await watching({ '1.txt': bill('May'), '2.txt': bill('June') });
  rmSync(at('w/1.txt'));
  writeOld('w/3.txt', bill('July'));
  expect(await scan()).toEqual(['1 w/1.txt missing', '2 w/2.txt', '3 w/3.txt']);
});

test('files that swap names keep their documents, and one that is overwritten by another is kept as missing', async () => {
  const { library, mv, scan } = await watching({ 'a.txt': 'Otters.', 'b.txt': 'Herons.' });
  mv('w/a.txt', 'c');
  mv('w/b.txt', 'w/a.txt');
  mv('c', 'w/b.txt');
  expect(await scan()).toEqual(['1 w/b.txt', '2 w/a.txt']);
  mv('w/a.txt', 'w/b.txt');
  expect(await scan()).toEqual(['1 w/b (replaced).txt missing', '2 w/b.txt']);
  expect([1, 2].map((id) => library.page(id, 1).text)).toEqual(['Otters.', 'Herons.']);
});

test('a deleted original takes the place of its imported copy, with the quotes and collections of both', async () => {
  const { library, db, at, scan } = await watching({ 'a.txt': 'Otters swim.' });
  copyFileSync(at('w/a.txt'), at('w/copy.txt'));
  expect(await scan()).toEqual(['1 w/a.txt', '2 w/copy.txt']);
  const chats = new ChatStore(db);
  for (const documentId of [1, 2]) {
    library.collections.assign(library.collections.create(`Of ${documentId}`), [documentId], true);
    const citations = [
      { documentId, quote: 'Otters swim.' },
      { quote: 'Otters', documentId },
    ];
    addTurn(chats, undefined, 'Who?', { text: 'Otters swim.', citations, documentsRead: [documentId] });
  }
  db.exec(`UPDATE chats SET scope = '{"documentIds":[2]}'`);
  rmSync(at('w/a.txt'));
  expect(await scan()).toEqual(['1 w/copy.txt']);
  expect(library.list()[0].collectionIds).toEqual([1, 2]);
  expect(chats.list()[0].scope).toEqual({ documentIds: [1] });
  const citations = [
    { documentId: 1, quote: 'Otters swim.' },
    { documentId: 1, quote: 'Otters' },
  ];
  for (const chat of [1, 2]) expect(chats.turns(chat)[0].answer).toMatchObject({ citations, documentsRead: [1] });
  await library.remove(1);
  expect(chats.turns(2)[0].answer.citations[0].quote).toBe('');
});

test('a removed document stays out under any name, and another file may take its old one', async () => {
  const { library, at, mv, writeOld, scan } = await watching({ 'a.txt': 'Kept.', 'sub/b.txt': 'Secret.' });
  await library.remove(2);
  for (const change of [
    () => mv('w/sub/b.txt', 'w/sub/c.txt'),
    () => appendFileSync(at('w/sub/c.txt'), ' More.'),
    () => mv('w/sub', 'w/other'),
    () => copyFileSync(at('w/other/c.txt'), at('w/d.txt')),
    () => mv('w/other', 'away'),
    () => mv('away', 'w/again'),
  ]) {
    change();
    expect(await scan()).toEqual(['1 w/a.txt']);
  }
  writeOld('w/sub/b.txt', 'Another.');
  expect(await scan()).toEqual(['1 w/a.txt', '3 w/sub/b.txt']);
});

test('a moved folder is the same folder when it is watched or located, and a wrong place is refused', async () => {
  const { library, at, mv, writeOld, scan } = await watching({
    'a.txt': 'Otters.',
    'b.txt': 'Herons.',
    'c.txt': 'No.',
  });
  await library.remove(3);
  mv('w', 'x');
  expect(await library.folders.watch(at('x'))).toMatchObject([{ id: 1, path: at('x'), state: 'watching' }]);
  expect(await scan()).toEqual(['1 x/a.txt', '2 x/b.txt']);
  cpSync(at('x'), at('y'), { recursive: true });
  rmSync(at('x'), { recursive: true });
  writeOld('y/b.txt', 'Changed.');
  writeOld('y/c.txt', 'Changed too.');
  mkdirSync(at('wrong'));
  await expect(library.folders.locate(1, at('wrong'))).rejects.toThrow('holds none');
  await library.folders.locate(1, at('y'));
  expect(await scan()).toEqual(['1 y/a.txt', '2 y/b.txt']);
});

test('two uploads of one name are two documents, the same bytes are one, and an empty one is listed', async () => {
  const { library } = await testLibrary();
  const upload = (text, name = 'invoice.txt') => library.upload(name, Buffer.from(text));
  await Promise.all([upload('Pay 10.'), upload('Pay 20.'), upload('', 'void.txt')]);
  expect(await upload('Pay 20.')).toEqual({ path: 'invoice (2).txt', status: 'unchanged' });
  expect(library.list().map(({ id, name, error }) => [name, error ?? library.page(id, 1).text])).toEqual([
    ['invoice.txt', 'Pay 10.'],
    ['invoice (2).txt', 'Pay 20.'],
    ['void.txt', 'The file is empty.'],
  ]);
});

test('reading a moved file again is an error that changes nothing, and adding it finds its document', async () => {
  const { library, db, writeOld, folder } = await testLibrary();
  const path = writeOld('a.txt', 'Otters.');
  await library.add([path]);
  db.exec("UPDATE documents SET status = 'ready'");
  const before = library.list();
  renameSync(path, join(folder, 'b.txt'));
  expect(await library.retry(1)).toMatchObject({ status: 'failed', error: expect.stringContaining('no such file') });
  await library.resume();
  expect(library.list()).toEqual(before);
  await library.add([folder]);
  expect(library.list()).toMatchObject([{ id: 1, name: 'b.txt' }]);
});

// Other systems refuse such names.
test.runIf(process.platform === 'linux')(
  'a name that is not UTF-8 is read, in a folder or as it is typed',
  async () => {
    const { library, folder } = await testLibrary();
    const raw = (name) => Buffer.concat([Buffer.from(`${folder}/`), Buffer.from(name, 'latin1')]);
    mkdirSync(raw('été'));
    for (const name of ['café.txt', 'été/à.txt', 'été/è.txt']) writeFileSync(raw(name), `About ${name}`);
    expect(statuses(await library.add([raw('café.txt').toString()]))).toEqual(['added']);
    expect(statuses(await library.add([folder]))).toEqual(['unchanged', 'added', 'added']);
    expect(library.list().map(({ name }) => name)).toEqual(['café.txt', 'à.txt', 'è.txt']);
    expect(library.pages(raw('café.txt').toString())[0].text).toBe('About café.txt');
  },
);

test('the import of a process that has died is taken over, and that of a live one is not', async () => {
  const { library, db, writeOld } = await testLibrary();
  const queue = db.prepare(
    "INSERT INTO documents (path, origin, name, format, status, added_at, owner_pid) VALUES (?, 'file', 'a.txt', 'text', 'reading', 0, ?)",
  );
  await library.start();
  queue.run(writeOld('live.txt', 'Herons.'), process.ppid);
  queue.run(writeOld('dead.txt', 'Otters.'), spawnSync(process.execPath, ['-v']).pid);
  await vi.waitFor(() => expect(statuses(library.list())).toEqual(['reading', 'indexing']), { timeout: 30_000 });
});

test("an older reader's documents are read again from the same bytes, and none is spoilt", async () => {
  const { library, db, writeOld, emit } = await testLibrary();
  const names = ['misread', 'gone', 'changed', 'refused', 'right'];
  const paths = names.map((name) => writeOld(`${name}.txt`, `The ${name} one.`));
  await library.add(paths);
  db.exec(
    `UPDATE documents SET read_again = 2, status = 'ready'; UPDATE pages SET text = 'Old.' WHERE document_id < 5`,
  );
  const chunkOfRight = () => db.prepare('SELECT id FROM chunks WHERE document_id = 5').pluck().get();
  const before = chunkOfRight();
  rmSync(paths[1]);
  writeOld('changed.txt', 'Another text.');
  parse.mockImplementation((source) =>
    source.name === 'refused.txt' ? Promise.reject(new Error('No.')) : parseDocument(source),
  );
  emit.mockClear();
  await library.resume();
  const texts = () => library.list().map(({ id, error }) => error ?? library.page(id, 1).text);
  expect(texts()).toEqual(['The misread one.', 'Old.', 'Old.', 'Old.', 'The right one.']);
  expect(chunkOfRight()).toBe(before);
  expect(statuses(emit.mock.calls.flatMap(([event]) => event.document ?? [])).join()).not.toMatch(/failed|reading/);
  writeOld('gone.txt', 'The gone one.');
  await library.resume();
  expect(texts()[1]).toBe('The gone one.');
});
