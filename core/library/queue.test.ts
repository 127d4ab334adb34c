import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { afterAll, expect, test, vi } from 'vitest';
import { buildPdf } from '../documents/pdf/small-pdf-testing.ts';
import { photograph } from '../documents/pdf/testing.ts';
import { realEncoders } from '../search/testing.ts';
import { Drafts } from './drafts.ts';
import { Pace } from './pace.ts';
import { sections, statuses, testLibrary } from './testing/library.ts';

const real = realEncoders();
afterAll(() => real.close());
const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });

test('a pause and an upload outlast a restart, and the queue then tells its file, rate and time left', async () => {
  const first = await testLibrary();
  first.library.queue.setPaused(true);
  const upload = first.library.upload('a.md', Buffer.from(sections(40)));
  await Promise.all([expect(upload).rejects.toThrow(), first.library.close()]);

  const { library, emit } = await testLibrary({ home: first.home, models: real });
  const started = library.start();
  expect(library.queue.state()).toEqual({ paused: true, waiting: 1, failed: 0 });
  let midway;
  emit.mockImplementation(({ document }) => {
    if (document?.progress > 0) midway ??= library.queue.state();
  });
  library.queue.setPaused(false);
  await started;
  expect(midway.current).toEqual({ documentId: 1, name: 'a.md', stage: 'indexing', progress: 0.2 });
  expect(Math.min(midway.chunksPerSecond, midway.secondsLeft)).toBeGreaterThan(0);
  expect(library.queue.state()).toEqual({ paused: false, waiting: 0, failed: 0 });
});

test('time left follows the slower of reading and embedding, with unread files judged by those read', () => {
  const pace = new Pace();
  expect(pace.secondsLeft({ unreadBytes: 1000, unembeddedChunks: 0 })).toBeUndefined();
  pace.bytes.add(500, 1000);
  expect(pace.secondsLeft({ unreadBytes: 1000, unembeddedChunks: 0 })).toBe(2);
  pace.noteDocument(500, 50);
  pace.chunks.add(10, 1000);
  expect(pace.secondsLeft({ unreadBytes: 1000, unembeddedChunks: 30 })).toBe(13);
});

test('reading waits for a question, and runs ahead of embedding', async () => {
  const { library, encoders, find } = await testLibrary({ models: real });
  const embedding = Promise.withResolvers();
  encoders.embed.mockImplementation((...input) => embedding.promise.then(() => real.embed(...input)));
  const released = vi.spyOn(encoders, 'released');
  const question = real.hold();
  const added = Promise.all(['Otters.', 'Herons.'].map((text) => library.upload(`${text}txt`, Buffer.from(text))));
  await eventually(() => expect(released).toHaveBeenCalled());
  expect(statuses(library.list())).toEqual(['queued', 'queued']);
  question[Symbol.dispose]();
  await eventually(async () => expect(await find('herons')).toHaveLength(1));
  expect(statuses(library.list())).toEqual(['indexing', 'indexing']);
  embedding.resolve();
  expect(statuses(await added)).toEqual(['added', 'added']);
});

test('a retry takes a password or an encoding, and a PDF is read again from its copy', async () => {
  const { library, write } = await testLibrary();
  const path = write('locked.pdf', await buildPdf(['Otters swim.'], { password: 'key' }));
  await library.add([path]);
  expect(library.list()).toMatchObject([{ status: 'failed', errorCode: 'password' }]);
  expect(await library.retry(1, { password: 'key' })).toEqual({ path, status: 'added' });
  expect((await library.retry(1)).status).toBe('added');
  rmSync(path);
  expect((await library.retry(1)).status).toBe('added');

  await library.upload('a.txt', Buffer.from('Otters \xe4\xe0.', 'latin1'));
  await library.retry(2, { encoding: 'windows-1251' });
  await library.retry(2);
  expect(library.page(2, 1)).toMatchObject({ text: 'Otters да.', document: { encoding: 'windows-1251' } });
  expect((await library.retry(2, { encoding: 'klingon' })).error).toContain('klingon');
  expect((await library.retry(2)).status).toBe('added');
});

test('an image keeps its bytes and the places of its words', async () => {
  const { library } = await testLibrary();
  const canvas = await photograph([{ text: 'Otters swim under the bridge', x: 40, y: 80, size: 14 }]);
  const bytes = await canvas.encode('png');
  await library.upload('sign.png', bytes);
  const { text, words } = library.page(1, 1);
  expect(words.map(({ start, end }) => text.slice(start, end))).toEqual(['Otters', 'swim', 'under', 'the', 'bridge']);
  expect(bytes.equals(library.original(1))).toBe(true);
});

test('a large version is unseen until it is whole, keeps the vectors it shares, and is erased whole', async () => {
  const { library, db, count, find, write } = await testLibrary();
  const path = write('a.md', sections(300));
  await library.add([path]);
  db.exec('INSERT INTO chunk_vectors SELECT id, zeroblob(1536) FROM chunks');
  const adding = library.add([write('a.md', `${sections(300)}\n\n${sections(900, 'Herons.')}`)]);
  await vi.waitFor(() => expect(count('chunks')).toBeGreaterThan(600), { interval: 1, timeout: 60_000 });
  expect([count('drafts'), library.list().length, library.pages(path)[0].text]).toEqual([1, 1, sections(300)]);

  expect(await find('herons')).toEqual([]);
  await adding;
  await library.resume();
  expect(['drafts', 'documents', 'chunks', 'chunk_vectors'].map(count)).toEqual([0, 1, 1200, 300]);
  expect(await find('herons')).not.toEqual([]);
  await library.remove(1);
  expect(['drafts', 'documents', 'chunks', 'chunk_vectors', 'uploads'].map(count)).toEqual([0, 0, 0, 0, 0]);
});

test('the draft of a process that died is erased, and that of a live one is not', async () => {
  const { library, db, count } = await testLibrary();
  const { signal } = new AbortController();
  const drafts = new Drafts(db, signal);
  const chunk = { page: 1, start: 0, end: 7, heading: '', text: 'Otters.' };
  for (const draft of [drafts.open(), drafts.open()]) await drafts.fill(draft, 1, [chunk], signal);
  db.prepare('UPDATE drafts SET owner_pid = ? WHERE id = 1').run(spawnSync(process.execPath, ['-v']).pid);
  await library.resume();
  expect([count('drafts'), count('chunks'), library.list()]).toEqual([1, 1, []]);
});

test('collections have distinct names, take files as they are added, and leave their documents behind', async () => {
  const { library, writeOld } = await testLibrary();
  const { collections } = library;
  const id = collections.create('  River  life ');
  expect(() => collections.create('river LIFE')).toThrow('already');
  expect(() => collections.rename(id, ' ')).toThrow('characters');
  const path = writeOld('a.txt', 'Otters.');
  await expect(library.add([path], { collectionId: 9 })).rejects.toMatchObject({ code: 'not-found' });
  await library.add([path]);
  expect(statuses(await library.add([path], { collectionId: id }))).toEqual(['unchanged']);
  collections.assign(id, [1, 99], true);
  expect(collections.list()).toEqual([{ id, name: 'River life', documentCount: 1 }]);
  collections.remove(id);
  expect(library.list()).toMatchObject([{ collectionIds: [] }]);
});
