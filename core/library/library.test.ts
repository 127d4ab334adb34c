import { readFileSync, rmSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { CarrelError } from '../base/errors.ts';
import { buildPdf } from '../documents/pdf/small-pdf-testing.ts';
import { missingEncoders, realEncoders } from '../search/testing.ts';
import { temporaryFolder } from '../store/testing.ts';
import { sections, statuses, testLibrary } from './testing/library.ts';

const real = realEncoders();
afterAll(() => real.close());

const setUp = (options) => testLibrary({ models: real, ...options });

test('a PDF keeps its pages, and its bytes after the file is gone', async () => {
  const { library, write, emit, find } = await setUp();
  const bytes = await buildPdf(['Herons wade.', 'Otters swim.']);
  const path = write('rivière.pdf', bytes);
  expect(await library.add([path])).toEqual([{ path, status: 'added' }]);
  rmSync(path);
  expect([...new Set(statuses(emit.mock.calls.flatMap(([event]) => event.document ?? [])))]).toEqual([
    'queued',
    'reading',
    'indexing',
    'ready',
  ]);
  const [hit] = await find('otter');
  expect(hit).toMatchObject({ file: path, name: 'rivière.pdf', page: 2, text: 'Otters swim.' });
  expect(library.page(hit.documentId, 2)).toMatchObject({ text: hit.text, document: { format: 'pdf', pageCount: 2 } });
  expect(library.original(hit.documentId)).toEqual(bytes);
  expect(() => library.page(hit.documentId, 3)).toThrow('no page 3');
});

test('in a folder each bad file gets its reason, and the rest import', async () => {
  const { library, folder, write } = await setUp({ models: missingEncoders });
  write('a/deep/good.MD', 'Fine.');
  write('b.pdf', '%PDF-1.7 and no more');
  write('c.txt', '');
  write('d.docx', 'PK\x03\x04\0\0 and no more');
  truncateSync(write('e.txt', ''), 65 * 2 ** 20);
  write('.git/notes.txt', 'Hidden.');
  write('film.mp4', 'No document.');
  symlinkSync(folder, join(folder, 'a', 'loop'), 'junction');
  const results = await library.add([folder, join(folder, 'absent.txt'), temporaryFolder()]);
  const reasons = [
    'hidden',
    'added',
    'damaged',
    'empty',
    'damaged',
    '64 MB',
    'this kind',
    'leads back',
    'no such file',
    'holds no',
  ];
  expect(results.map(({ status, error }) => error ?? status)).toEqual(
    reasons.map((text) => expect.stringContaining(text)),
  );
});

test('only what changed is embedded again', async () => {
  const { library, write, encoders, count, find } = await setUp();
  const path = write('a.md', '# One\n\nOtters.\n\n# Two\n\nHerons.');
  await library.add([path]);
  utimesSync(path, 1000, 1000);
  encoders.embed.mockClear();
  expect(statuses([...(await library.add([path])), ...(await library.add([path]))])).toEqual([
    'unchanged',
    'unchanged',
  ]);
  write('a.md', '# One\n\nOtters.\n\n# Two\n\nBadger.');
  utimesSync(path, 1000, 1000);
  expect(statuses(await library.add([path]))).toEqual(['added']);
  expect(encoders.embed.mock.calls.map(([texts]) => texts)).toEqual([[expect.stringContaining('Badger.')]]);
  expect([count('documents'), count('chunk_vectors'), await find('herons')]).toEqual([1, 2, []]);
});

test('a new version that cannot be read or embedded leaves the old one in place', async () => {
  const { library, write, encoders, find } = await setUp();
  const path = write('a.txt', 'Otters.');
  await library.add([path]);
  encoders.embed.mockRejectedValueOnce(new CarrelError('crashed', 'It stopped.'));
  for (const content of ['%PDF-broken', 'Herons.']) {
    write('a.txt', content);
    expect((await library.add([path]))[0].error).toContain('earlier version is kept');
    expect(library.pages(path)).toEqual([{ page: 1, text: 'Otters.' }]);
    expect(await find('otters')).toHaveLength(1);
  }
  expect(statuses(await library.add([path]))).toEqual(['added']);
});

test('a new file whose third batch fails leaves no chunks, and can be retried', async () => {
  const { library, write, encoders, count } = await setUp();
  const path = write('a.md', sections(20));
  const embed = (texts) => real.embed(texts);
  encoders.embed.mockImplementationOnce(embed).mockImplementationOnce(embed).mockRejectedValueOnce(new Error('Gone.'));
  expect((await library.add([path]))[0].error).toContain('Gone.');
  expect([statuses(library.list()), count('chunks'), count('chunk_vectors')]).toEqual([['failed'], 0, 0]);
  expect([statuses(await library.add([path])), count('chunk_vectors')]).toEqual([['added'], 20]);
});

test('without an embedder documents are found by keyword, and get their vectors later', async () => {
  const { library, encoders, count, find } = await setUp({ models: missingEncoders });
  expect(await library.upload('C:\\fakepath\\a.txt', Buffer.from('Otters.'))).toEqual({
    path: 'a.txt',
    status: 'added',
  });
  encoders.embed.mockRejectedValue(new Error('A broken model.'));
  await library.resume();
  expect(library.list()).toMatchObject([{ status: 'indexing', progress: 0, error: expect.stringContaining('broken') }]);
  expect(await find('otters')).toHaveLength(1);
  encoders.embed.mockImplementation((texts) => real.embed(texts));
  await library.resume();
  expect([statuses(library.list()), library.list()[0].error, count('chunk_vectors')]).toEqual([
    ['ready'],
    undefined,
    1,
  ]);
});

test('closing leaves the queue for the next start; cancelling withdraws it', async () => {
  for (const [way, expected] of [
    ['close', ['ready', 'ready', 'ready']],
    ['cancel', ['ready']],
  ]) {
    const { home, library, folder, write, emit } = await setUp();
    for (const name of ['a.txt', 'b.txt', 'c.txt']) write(name, `The file ${name}.`);
    const controller = new AbortController();
    emit.mockImplementation(({ document }) => {
      if (document?.name === 'b.txt' && document.status === 'reading')
        way === 'close' ? library.close() : controller.abort();
    });
    await expect(library.add([folder], { signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
    const next = await setUp({ home });
    await next.library.resume();
    expect(statuses(next.library.list())).toEqual(expected);
  }
});

test('two libraries that add the same file at once store it once', async () => {
  const first = await setUp();
  const second = await setUp({ home: first.home });
  const path = first.write('a.md', sections(10));
  const results = await Promise.all([first.library.add([path]), second.library.add([path]), first.library.resume()]);
  expect(results.flat().filter((result) => result?.error)).toEqual([]);
  expect([statuses(first.library.list()), first.count('chunk_vectors')]).toEqual([['ready'], 10]);
});

test('a parser past its time limit fails the file', async () => {
  const { library } = await setUp({ timeLimitMs: 1 });
  expect((await library.upload('a.txt', Buffer.from('Otters.'))).error).toContain('took more than');
});

test('a full disk is named, and the stored version stays', async () => {
  const { db, library, write } = await setUp({ models: missingEncoders });
  const path = write('a.md', 'Herons.');
  await library.add([path]);
  db.pragma(`max_page_count = ${db.pragma('page_count', { simple: true })}`);
  expect((await library.add([write('a.md', sections(3000))]))[0].error).toContain('is full');
  expect(library.pages(path)[0].text).toBe('Herons.');
});

test('removal reaches the index, the vectors and the log', async () => {
  const { home, db, library, count, emit } = await setUp();
  await library.upload('b.txt', Buffer.from('Herons.'));
  await library.upload('a.pdf', await buildPdf(['A zyzzyx.']));
  const indexed = () => db.prepare('SELECT block FROM chunk_words_data').pluck().all().join().includes('zyzzyx');
  expect(indexed()).toBe(true);
  await library.remove(2);
  expect(emit).toHaveBeenLastCalledWith({ type: 'document-removed', documentId: 2 });
  expect([indexed(), ...['originals', 'uploads', 'pages', 'chunks', 'chunk_vectors'].map(count)]).toEqual([
    false,
    0,
    1,
    1,
    1,
    1,
  ]);
  expect(readFileSync(join(home, 'carrel.db-wal'))).toHaveLength(0);
});

test('a document removed while it is being read does not come back', async () => {
  const { library, emit, count } = await setUp();
  emit.mockImplementation(({ document }) => document?.status === 'reading' && library.remove(document.id));
  expect((await library.upload('a.txt', Buffer.from('Otters.'))).error).toContain('removed');
  expect([library.list(), count('chunks')]).toEqual([[], 0]);
});
