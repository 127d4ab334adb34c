import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { migrations } from './migrations/index.ts';
import { openStore } from './store.ts';
import { absentKeychain, temporaryFolder, temporaryStore } from './testing.ts';

afterEach(() => vi.unstubAllEnvs());

function memoryKeychain() {
  const entries = new Map();
  return {
    entries,
    get: async (account) => entries.get(account) ?? null,
    set: async (account, secret) => void entries.set(account, secret),
    remove: async (account) => entries.delete(account),
  };
}

const snapshot = (home, names = readdirSync(home)) =>
  names.map((name) => [name, readFileSync(join(home, name), 'hex')]);

async function seed(options) {
  const store = await openStore({ keychain: absentKeychain, ...options });
  store.db.exec("CREATE TABLE note (text); INSERT INTO note VALUES ('a private remark')");
  return store;
}

async function readNote(options) {
  const store = await openStore({ keychain: absentKeychain, ...options });
  const text = store.db.prepare('SELECT text FROM note').pluck().get();
  store.close();
  return text;
}

test('without a keychain the key is in an owner-only file, and nothing is stored in the clear', async () => {
  vi.stubEnv('CARREL_KEYCHAIN', 'off');
  const home = join(temporaryFolder(), 'home');
  const store = await seed({ home, keychain: undefined });
  expect(store.keySource).toBe('file');
  expect(readdirSync(home)).toContain('carrel.db-wal');
  for (const name of readdirSync(home)) expect(readFileSync(join(home, name), 'latin1')).not.toMatch(/private|CREATE/);
  if (process.platform !== 'win32') expect(statSync(join(home, 'key.json')).mode & 0o777).toBe(0o600);
  store.close();
  expect(await readNote({ home })).toBe('a private remark');
});

test.runIf(process.platform === 'linux')('without D-Bus the kernel keyring is not taken for a keychain', async () => {
  const home = temporaryFolder();
  vi.stubEnv('CARREL_KEYCHAIN', undefined);
  vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', 'unix:path=/nonexistent/carrel-test-bus');
  const store = await openStore({ home });
  expect(store.keySource).toBe('file');
  store.close();
});

test('a keychain that is away, or has lost the key, never leads to a new key', async () => {
  const home = temporaryFolder();
  const keychain = memoryKeychain();
  const store = await seed({ home, keychain });
  expect(store.keySource).toBe('keychain');
  store.close();
  expect(readFileSync(join(home, 'key.json'), 'utf8')).not.toContain([...keychain.entries.values()][0]);
  const before = snapshot(home);
  await expect(readNote({ home })).rejects.toMatchObject({ code: 'keychain-unavailable' });
  await expect(readNote({ home, keychain: memoryKeychain() })).rejects.toMatchObject({ code: 'wrong-key' });
  expect(snapshot(home)).toEqual(before);
  expect(await readNote({ home, keychain })).toBe('a private remark');
});

test('a keychain that does not keep what it is given is not relied on', async () => {
  const store = await seed({ home: temporaryFolder(), keychain: { ...memoryKeychain(), set: async () => {} } });
  expect(store.keySource).toBe('file');
  store.close();
});

test('a passphrase takes over from the keychain', async () => {
  const home = temporaryFolder();
  const keychain = memoryKeychain();
  const store = await seed({ home, keychain });
  await store.setPassphrase('cr\u00e8me');
  expect([store.keySource, keychain.entries.size]).toEqual(['passphrase', 0]);
  store.close();
  await expect(readNote({ home, keychain })).rejects.toMatchObject({ code: 'locked' });
  await expect(readNote({ home, passphrase: 'creme' })).rejects.toMatchObject({ code: 'wrong-key' });
  expect(await readNote({ home, passphrase: 'cre\u0300me' })).toBe('a private remark');
});

test('changing a passphrase takes the current one, even if another process set it', async () => {
  const home = temporaryFolder();
  const [store, other] = [await seed({ home }), await temporaryStore(home)];
  await store.setPassphrase('first');
  store.close();
  const before = snapshot(home, ['key.json']);
  await expect(other.setPassphrase('second')).rejects.toThrow('Enter the current passphrase');
  await expect(other.setPassphrase('second', 'frist')).rejects.toThrow('current passphrase is wrong');
  expect(snapshot(home, ['key.json'])).toEqual(before);
  await other.setPassphrase('second', 'first');
  other.close();
  const closed = snapshot(home);
  await expect(readNote({ home, passphrase: 'first' })).rejects.toMatchObject({ code: 'wrong-key' });
  expect(snapshot(home)).toEqual(closed);
  expect(await readNote({ home, passphrase: 'second' })).toBe('a private remark');
});

test("a foreign key leaves a crash's log untouched", async () => {
  const [home, crashed] = [temporaryFolder(), temporaryFolder()];
  const store = await seed({ home });
  cpSync(home, crashed, { recursive: true });
  store.close();
  const names = ['carrel.db', 'carrel.db-wal'];
  const before = snapshot(crashed, names);
  await expect(readNote({ home: crashed, key: Buffer.alloc(32) })).rejects.toMatchObject({ code: 'wrong-key' });
  expect(snapshot(crashed, names)).toEqual(before);
  expect(await readNote({ home: crashed })).toBe('a private remark');
});

test.each([
  ['missing', (path) => rmSync(path)],
  ['damaged', (path) => writeFileSync(path, '{"source":')],
  ['foreign', (path) => writeFileSync(path, JSON.stringify({ source: 'file', key: 'ab'.repeat(32) }))],
])('a %s key file is refused and nothing changes', async (_, spoil) => {
  const home = temporaryFolder();
  (await seed({ home })).close();
  spoil(join(home, 'key.json'));
  const before = snapshot(home);
  await expect(readNote({ home })).rejects.toMatchObject({ code: 'wrong-key' });
  expect(snapshot(home)).toEqual(before);
});

test('a newer database is left untouched, even with the log of a crash beside it', async () => {
  const [home, crashed] = [temporaryFolder(), temporaryFolder()];
  const store = await seed({ home });
  store.db.pragma(`user_version = ${migrations.length + 1}`);
  cpSync(home, crashed, { recursive: true });
  store.close();
  for (const [folder, names] of [[home], [crashed, ['carrel.db', 'carrel.db-wal', 'key.json']]]) {
    const before = snapshot(folder, names);
    await expect(readNote({ home: folder })).rejects.toMatchObject({ code: 'newer-database' });
    expect(snapshot(folder, names)).toEqual(before);
  }
});

test('a data folder that cannot be made is named as the cause', async () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  await expect(readNote({ home: join(file, 'home') })).rejects.toMatchObject({ code: 'unwritable-home' });
});

test('processes that create the store at the same moment share one key and one schema', async () => {
  const home = join(temporaryFolder(), 'home');
  // Deriving a key from a passphrase is slow, which makes the processes overlap.
  const script = `
    const { openStore } = await import(${JSON.stringify(new URL('./store.ts', import.meta.url))});
    const store = await openStore({ home: process.argv[1], passphrase: 'shared' });
    store.db.exec("BEGIN IMMEDIATE; CREATE TABLE IF NOT EXISTS visit (at); INSERT INTO visit VALUES (1); COMMIT");
    store.close();`;
  await Promise.all(
    [1, 2, 3].map(() => promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, home])),
  );
  const store = await openStore({ home, passphrase: 'shared' });
  expect(store.db.prepare('SELECT count(*) FROM visit').pluck().get()).toBe(3);
  store.close();
});

test('the connection erases what it deletes and keeps temporary data in memory', async () => {
  const { db } = await temporaryStore();
  const settings = ['journal_mode', 'secure_delete', 'temp_store', 'user_version'];
  expect(settings.map((name) => db.pragma(name, { simple: true }))).toEqual(['wal', 1, 2, migrations.length]);
});
