import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openCarrel } from '../../app/carrel.ts';
import { ask, call } from '../../app/testing/client.ts';
import { writeSchema2 } from '../../app/testing/schema-2.ts';
import { changeKey, connect } from '../database.ts';
import { wrapKey } from '../key.ts';
import { migrations } from '../migrations/index.ts';
import { temporaryFolder, temporaryStore } from '../testing.ts';
import { Backups } from './backups.ts';
import { createBackup } from './create.ts';
import { appendLabel } from './label.ts';
import { stageBackup } from './stage.ts';

const passphrase = 'crème brûlée';

async function open() {
  const home = temporaryFolder();
  (await temporaryStore(home)).close();
  const core = await openCarrel({ paths: { home, models: join(home, 'models') } });
  onTestFinished(() => core.close());
  return { core, home };
}

const add = (core, name, text) => call(core, 'library.upload', { name, bytes: Buffer.from(text) });
const names = async (core) => (await call(core, 'library.list')).map(({ name }) => name);
const noteOf = ({ db }) => db.prepare("SELECT value FROM settings WHERE name = 'note'").pluck().get();

async function storeWith(note) {
  const store = await temporaryStore();
  store.db.prepare("INSERT INTO settings VALUES ('note', ?)").run(note);
  return store;
}

async function backUp(access) {
  const path = join(temporaryFolder(), 'backup');
  await createBackup({ ...access, path, passphrase });
  return path;
}

test('a backup brings documents, chats and settings to another library, once no other process has that open', async () => {
  const path = join(temporaryFolder(), 'a.carrel-backup');
  const { core: first } = await open();
  await add(first, 'mill.txt', 'The wheel is made of oak.');
  await call(first, 'settings.set', { theme: 'dark' });
  const turn = await ask(first, { question: 'What is the wheel made of?' });
  expect(await call(first, 'backup.create', { path, passphrase })).toEqual({ path, bytes: readFileSync(path).length });

  const { core, home } = await open();
  await add(core, 'other.txt', 'Something else.');
  const events = [];
  core.subscribe(({ type }) => events.push(type));
  const other = await temporaryStore(home);
  await expect(call(core, 'backup.restore', { path, passphrase })).rejects.toMatchObject({ code: 'busy' });
  expect(await names(core)).toEqual(['other.txt']);
  other.close();

  expect(await call(core, 'backup.restore', { path, passphrase })).toMatchObject({ store: 'open', keySource: 'file' });
  expect(events).toContain('restored');
  expect(await names(core)).toEqual(['mill.txt']);
  expect(await call(core, 'chats.turns', { chatId: turn.chatId })).toEqual([turn]);
  expect(await call(core, 'settings.get')).toMatchObject({ theme: 'dark' });
  expect(await call(core, 'search.query', { query: 'oak' })).toMatchObject([{ name: 'mill.txt' }]);
  expect(readdirSync(home)).not.toContain('restoring');
});

test('a backup that is cut, changed, foreign or wrongly unlocked is refused by name', async () => {
  const { access } = await storeWith('x'.repeat(50_000));
  const whole = readFileSync(await backUp(access));
  const flipped = (at) => whole.map((byte, index) => (index === at ? byte ^ 1 : byte));
  const folder = temporaryFolder();
  const [path, staged] = [join(folder, 'backup'), join(folder, 'staged')];
  for (const [bytes, code, phrase = passphrase] of [
    [whole, 'wrong-key', 'creme brulee'],
    [Buffer.alloc(0), 'not-a-backup'],
    [whole.subarray(0, -2000), 'not-a-backup'],
    [whole.subarray(8192), 'damaged-backup'],
    [flipped(200), 'damaged-backup'],
    [flipped(whole.length - 20_000), 'damaged-backup'],
    [Buffer.from(whole.toString('latin1').replace('Backup":1', 'Backup":2'), 'latin1'), 'newer-database'],
  ]) {
    writeFileSync(path, bytes);
    await expect(stageBackup({ ...access, path, staged, passphrase: phrase })).rejects.toMatchObject({ code });
  }
  const absent = { ...access, path: join(folder, 'absent'), staged, passphrase };
  await expect(stageBackup(absent)).rejects.toThrow('no such file');
});

test('an older backup is migrated, and a newer one is refused before the library is closed', async () => {
  const store = await storeWith('mine');
  const { access } = store;
  const restore = (path) =>
    new Backups().restore(access, { path, passphrase }, (replace) => {
      store.close();
      return replace();
    });

  const future = await storeWith('future');
  future.db.pragma(`user_version = ${migrations.length + 1}`);
  future.close();
  const newer = join(future.access.home, 'carrel.db');
  appendLabel(newer, await wrapKey(future.access.key, passphrase));
  const before = readFileSync(newer);
  await expect(restore(newer)).rejects.toMatchObject({ code: 'newer-database' });
  expect([noteOf(store), readFileSync(newer).equals(before)]).toEqual(['mine', true]);

  const old = writeSchema2(temporaryFolder());
  await restore(await backUp(old.access));
  const db = connect(join(access.home, 'carrel.db'), access.key, false);
  onTestFinished(() => db.close());
  expect(db.pragma('user_version', { simple: true })).toBe(migrations.length);
  expect(old.read(db)).toEqual(old.rows);
});

test('a backup never replaces a file that is not one', async () => {
  const { access } = await storeWith('mine');
  const thesis = join(temporaryFolder(), 'thesis.txt');
  writeFileSync(thesis, 'Years of work.');
  for (const path of [thesis, ...['carrel.db', 'carrel.lock', ''].map((name) => join(access.home, name))]) {
    await expect(createBackup({ ...access, path, passphrase })).rejects.toThrow('is not a Carrel backup');
  }
  expect(readFileSync(thesis, 'utf8')).toBe('Years of work.');
  const lost = join(access.home, 'absent', 'backup');
  await expect(createBackup({ ...access, path: lost, passphrase })).rejects.toThrow('does not exist');
});

test.each([
  ['before', 'old'],
  ['after', 'new'],
])('a kill just %s the swap leaves the %s library whole, and no copy', async (moment, expected) => {
  const [store, source] = [await storeWith('old'), await storeWith('new')];
  const { home } = store.access;
  const staged = join(source.access.home, 'carrel.db');
  store.close();
  source.close();
  changeKey(staged, source.access.key, store.access.key);
  const module = (name) => `await import(${JSON.stringify(new URL(`../${name}.ts`, import.meta.url))})`;
  const script = `
    const [home, source, moment] = process.argv.slice(1);
    const rename = fs.renameSync;
    fs.renameSync = (...paths) => {
      if (moment === 'after') rename(...paths);
      process.kill(process.pid, 'SIGKILL');
    };
    (await import('node:module')).syncBuiltinESMExports();
    const store = await (${module('store')}).openStore({ home });
    const { path } = (${module('staging')}).openStaging(home);
    fs.copyFileSync(source, path);
    store.close();
    await (${module('replace')}).replaceDatabase(store.access, path);`;
  const args = ['--input-type=module', '-e', `import fs from 'node:fs';${script}`, home, staged, moment];
  expect(() => execFileSync(process.execPath, args)).toThrow();
  expect(existsSync(join(home, 'restoring'))).toBe(true);
  expect(noteOf(await temporaryStore(home))).toBe(expected);
  expect(existsSync(join(home, 'restoring'))).toBe(false);
});
