import { chmodSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test, vi } from 'vitest';
import { loadFile } from '../files.ts';
import { testLibrary } from '../testing/library.ts';

vi.mock('../files.ts', { spy: true });

async function setUp(options) {
  const context = await testLibrary(options);
  const { library, folder } = context;
  const at = (name) => join(folder, name);
  const listing = () => Object.fromEntries(library.list().map(({ id, path }) => [relative(folder, path), id]));
  const rescan = async () => {
    const folders = await library.folders.rescan();
    await library.resume();
    return folders;
  };
  const watch = async (name, collectionId) => {
    await library.folders.watch(at(name), collectionId);
    await library.resume();
  };
  return { ...context, at, listing, rescan, watch };
}

test('what happened while Carrel was closed is followed, and an unchanged file is not opened, good or bad', async () => {
  const first = await setUp();
  const { writeOld, at } = first;
  for (const name of ['changed', 'deleted', 'moved', 'same']) writeOld(`a/${name}.txt`, `The ${name} one.`);
  writeOld('a/void.txt', '');
  mkdirSync(at('b'));
  await first.watch('a', first.library.collections.create('A'));
  await first.watch('b');
  await first.library.close();
  writeOld('a/changed.txt', 'The changed two.');
  writeOld('a/new.txt', 'New.');
  rmSync(at('a/deleted.txt'));
  renameSync(at('a/moved.txt'), at('b/renamed.txt'));

  const { library, listing, rescan, find } = await setUp({ home: first.home, folder: first.folder });
  await library.start();
  await library.resume();
  const expected = {
    'a/changed.txt': 1,
    'a/deleted.txt': 2,
    'b/renamed.txt': 3,
    'a/same.txt': 4,
    'a/void.txt': 5,
    'a/new.txt': 6,
  };
  expect(listing()).toEqual(expected);
  expect([(await find('two')).length, await find('deleted')]).toEqual([1, []]);
  expect(library.collections.list()).toMatchObject([{ documentCount: 6 }]);
  expect(loadFile).toHaveBeenCalledWith(at('a/new.txt'));
  loadFile.mockClear();
  expect(await rescan()).toMatchObject([{ documentCount: 5 }, { documentCount: 1 }]);
  expect(loadFile).not.toHaveBeenCalled();
});

test('an open app notices files in new subfolders, and their deletion', async () => {
  const { library, writeOld, at, watch, find } = await setUp();
  await library.start();
  await watch('');
  writeOld('deep/er/a.txt', 'Otters.');
  await vi.waitFor(async () => expect(await find('otters')).toHaveLength(1), { timeout: 10_000 });
  rmSync(at('deep/er/a.txt'));
  await vi.waitFor(() => expect(library.list()).toMatchObject([{ status: 'missing' }]), { timeout: 10_000 });
});

test('an unplugged drive deletes nothing, whether it leaves no folder, an empty one or a broken link', async () => {
  const { writeOld, at, watch, rescan, listing } = await setUp();
  writeOld('drive/a.txt', 'Otters.');
  writeOld('other/b.txt', 'Herons.');
  symlinkSync(at('other'), at('drive/link'), 'junction');
  await watch('drive');
  const before = listing();
  renameSync(at('drive'), at('away'));
  expect(await rescan()).toMatchObject([{ state: 'unavailable', documentCount: 2 }]);
  mkdirSync(at('drive'));
  expect(await rescan()).toMatchObject([{ state: 'unavailable', problem: expect.stringContaining('unplugged') }]);
  rmSync(at('drive'), { recursive: true });
  renameSync(at('away'), at('drive'));
  renameSync(at('other'), at('away'));
  expect(await rescan()).toMatchObject([{ state: 'watching', problem: expect.stringContaining('link: There is no') }]);
  expect(listing()).toEqual(before);
});

test('link loops are named while the rest import, and a file or a nested folder is refused', async () => {
  const { library, writeOld, at, watch, listing } = await setUp();
  writeOld('sub/a.txt', 'Otters.');
  symlinkSync(at('self'), at('self'));
  symlinkSync(at(''), at('sub/up'), 'junction');
  symlinkSync(at('sub'), at('alias'), 'junction');
  await watch('');
  expect(library.folders.list()[0].problem).toMatch(/self: .*back to itself.*up: .*folder above/);
  expect(listing()).toEqual({ 'sub/a.txt': 1 });
  await expect(watch('sub')).rejects.toThrow('already watched');
  await expect(watch('sub/a.txt')).rejects.toThrow('not a folder');
});

// The superuser reads everything, and Windows has no such modes.
test.skipIf(!process.getuid?.())('an unreadable folder is named, and keeps its documents', async () => {
  const { writeOld, at, watch, rescan } = await setUp();
  writeOld('private/a.txt', 'Otters.');
  await watch('');
  chmodSync(at('private'), 0);
  const folders = await rescan().finally(() => chmodSync(at('private'), 0o700));
  expect(folders).toMatchObject([{ documentCount: 1, problem: 'private: Carrel is not allowed to read it.' }]);
});

test('a removed document stays out until it is added by hand, and unwatching may take the documents along', async () => {
  const { library, writeOld, watch, rescan, listing } = await setUp();
  const path = writeOld('a.txt', 'Otters.');
  await watch('');
  await library.remove(1);
  await rescan();
  expect(listing()).toEqual({});
  await library.add([path]);
  expect(await rescan()).toMatchObject([{ documentCount: 1 }]);
  expect([await library.folders.unwatch(1, { removeDocuments: true }), listing()]).toEqual([[], {}]);
});
