import { appendFileSync, copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ChatStore } from '../chats/chat-store.ts';
import { addTurn } from '../chats/testing.ts';
import { Library } from '../library/library.ts';
import { parseDocument } from '../library/parse.ts';
import { Parser } from '../library/parser.ts';
import { missingEncoders } from '../search/testing.ts';
import { Backups } from '../store/backup/backups.ts';
import { openStore } from '../store/store.ts';
import { absentKeychain, temporaryFolder } from '../store/testing.ts';

/** A library that watches a folder, and can be restarted, backed up and restored. */
async function watchedFolder() {
  const [home, outside] = [temporaryFolder(), temporaryFolder()];
  // A process for each restart would take most of the time.
  const parse = vi.spyOn(Parser.prototype, 'parse').mockImplementation((source) => parseDocument(source));
  const backups = new Backups();
  const file = { path: join(outside, 'backup'), passphrase: 'secret' };
  const app = {
    outside,
    async open() {
      app.store = await openStore({ home, keychain: absentKeychain });
      app.library = new Library({ db: app.store.db, encoders: missingEncoders, emit() {} });
      app.chats = new ChatStore(app.store.db);
    },
    async close() {
      await app.library.close();
      app.store.close();
    },
    async scan() {
      await app.library.folders.rescan();
      await app.library.resume();
    },
    backUp: () => backups.create(app.store.access, file),
    restore: () => backups.restore(app.store.access, file, (replace) => app.close().then(replace).then(app.open)),
    /** Puts it in a collection of its own, and quotes it. */
    cherish(documentId) {
      const quote = app.library.page(documentId, 1).text;
      const collectionId = app.library.collections.create(`Of ${documentId}`);
      app.library.collections.assign(collectionId, [documentId], true);
      const { chatId } = addTurn(app.chats, undefined, 'What?', { citations: [{ documentId, quote }] });
      return { quote, collectionId, chatId };
    },
    /** The document that has the collection and the quote. */
    holderOf({ quote, collectionId, chatId }) {
      const holders = app.library.list().filter(({ collectionIds }) => collectionIds.includes(collectionId));
      expect(holders).toHaveLength(1);
      expect(app.chats.turns(chatId)[0].answer.citations).toEqual([{ documentId: holders[0].id, quote }]);
      return holders[0];
    },
  };
  await app.open();
  onTestFinished(() => app.close().then(() => parse.mockRestore()));
  return app;
}

const textOf = (n) => Array.from({ length: 30 }, (_, word) => `file${n}word${word}`).join(' ');

test('a restore while most files are absent keeps every document whole', async () => {
  const app = await watchedFolder();
  const paths = Array.from({ length: 8 }, (_, n) => join(app.outside, `${n}.txt`));
  for (const [n, path] of paths.entries()) writeFileSync(path, textOf(n));
  await app.library.folders.watch(app.outside);
  await app.scan();
  const kept = app.library.list().map(({ id }) => app.cherish(id));
  await app.backUp();
  for (const path of paths.slice(1)) rmSync(path);
  await app.restore();
  await app.scan();
  const missing = () => kept.map(app.holderOf).filter(({ status }) => status === 'missing');
  expect(missing().map(({ id }) => app.library.page(id, 1).text)).toEqual([1, 2, 3, 4, 5, 6, 7].map(textOf));
  for (const [n, path] of paths.entries()) writeFileSync(path, textOf(n));
  await app.scan();
  expect([missing(), app.library.list().length]).toEqual([[], 8]);
});

const SEEDS = [1];

test.each(SEEDS)('no collection or quote is lost, and nothing removed returns: seed %i', async (seed) => {
  let state = seed * 7919;
  const pick = (items) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
  const app = await watchedFolder();
  let names = 0;
  let root = join(app.outside, 'root');
  const folders = ['.', 'one', 'two'];
  for (const folder of folders) mkdirSync(join(root, folder), { recursive: true });
  /** A file's `folder` is its place in `folders`, and is undefined while it lies outside. */
  const files = Array.from({ length: 10 }, (_, n) => ({ n, folder: n % 3, name: `${n}.txt` }));
  const pathOf = ({ folder, name }) =>
    folder === undefined ? join(app.outside, name) : join(root, folders[folder], name);
  const elsewhere = () => ({ folder: pick([0, 1, 2]), name: `name${names++}.txt` });
  const move = (file, place, carry = renameSync) => {
    const from = pathOf(file);
    carry(from, pathOf(Object.assign(file, place)));
    rmSync(from, { force: true });
  };
  for (const file of files) writeFileSync(pathOf(file), textOf(file.n));
  await app.library.folders.watch(root);
  await app.scan();
  for (const file of files) file.kept = app.cherish(app.library.find(pathOf(file))[0].id);
  let removed = new Set();
  let backup;
  const history = [];

  const steps = {
    rename: (file) => move(file, elsewhere()),
    edit: (file) => appendFileSync(pathOf(file), ` edit${names++}`),
    saveAnew(file) {
      writeFileSync(join(app.outside, 'saving'), `${readFileSync(pathOf(file))} saved${names++}`);
      renameSync(join(app.outside, 'saving'), pathOf(file));
    },
    renameAndEdit: (file) => [steps.rename(file), steps.edit(file)],
    renameAndSaveAnew: (file) => [steps.rename(file), removed.has(file) || steps.saveAnew(file)],
    copyAndDelete: (file) => move(file, elsewhere(), copyFileSync),
    async copyScanAndDelete(file) {
      const [from, place] = [pathOf(file), elsewhere()];
      copyFileSync(from, pathOf(place));
      await app.scan();
      rmSync(from);
      Object.assign(file, place);
    },
    delete: (file) => move(file, { folder: undefined, name: `name${names++}.txt` }, copyFileSync),
    renameSubfolder() {
      const [index, name] = [pick([1, 2]), `folder${names++}`];
      renameSync(join(root, folders[index]), join(root, name));
      folders[index] = name;
    },
    async renameRoot() {
      const next = join(app.outside, `root${names++}`);
      renameSync(root, next);
      root = next;
      await app.library.folders.watch(root);
    },
    async remove(file) {
      if (!removed.has(file) && removed.size < 4) await app.library.remove(app.holderOf(file.kept).id);
      if (removed.size < 4) removed.add(file);
    },
    restart: () => app.close().then(app.open),
  };

  for (let step = 0; step < 60; step++) {
    const file = pick(files);
    // A file that was deleted comes back, as from the bin.
    const name = file.folder === undefined ? 'rename' : pick(Object.keys(steps));
    history.push(`${name} ${file.n}`);
    await steps[name](file);
    await app.scan();
    if (step === 25) backup = await app.backUp().then(() => ({ removed: new Set(removed), root }));
    if (step === 31) {
      await app.restore();
      removed = backup.removed;
      if (backup.root !== root) await app.library.folders.locate(1, root);
      await app.scan();
    }

    const found = files.filter((each) => !removed.has(each)).map((each) => [each, app.holderOf(each.kept)]);
    for (const [{ folder, name }, { id, path, status }] of found) {
      const actual = status === 'missing' ? 'missing' : app.library.page(id, 1).text;
      const expected = folder === undefined ? 'missing' : readFileSync(pathOf({ folder, name }), 'utf8');
      expect(actual, `${basename(path)} after ${history}`).toBe(expected);
    }
    expect(app.library.list(), `after ${history}`).toHaveLength(found.length);
  }
});
