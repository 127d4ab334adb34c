import { execFileSync } from 'node:child_process';
import { cpSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { canMountDisk, onSmallDisk } from '../../bench/safety/full-disk.ts';
import { seededRandom } from '../learning/random.ts';
import { startServer } from '../models/own-server/stand-in.ts';
import { openStore } from '../store/store.ts';
import { temporaryFolder, temporaryStore } from '../store/testing.ts';
import { openCarrel } from './carrel.ts';
import { ask, call } from './testing/client.ts';

async function open(home = temporaryFolder(), passphrase = 'released library') {
  const core = await openCarrel({ paths: { home, models: join(home, 'models') }, passphrase });
  onTestFinished(() => core.close());
  return core;
}

/** Two documents, of which the first is cited by four answers and has taught a tuning, as has the first chat. */
function released() {
  const home = temporaryFolder();
  cpSync(join(import.meta.dirname, 'released', 'schema-9'), home, { recursive: true });
  return home;
}

function prose(bytes) {
  const random = seededRandom(1);
  const word = () => `w${Math.floor(3000 * random() ** 3).toString(36)}`;
  const paragraph = () => `${Array.from({ length: 60 }, word).join(' ')}.\n\n`;
  let text = '';
  while (text.length < bytes) text += paragraph();
  return text;
}

test('a removal says what else it costs, and can take the answers that cite the document', async () => {
  const core = await open(released());
  const costs = (removing) => call(core, 'removal.costs', removing);
  expect(await costs({ documentIds: [1] })).toEqual({ answers: 4, erasesTuning: true });
  expect(await costs({ documentIds: [2] })).toEqual({ answers: 0, erasesTuning: false });
  expect((await costs({ chatIds: [1] })).erasesTuning).toBe(true);
  expect((await costs({ chatIds: [2] })).erasesTuning).toBe(false);

  const other = await ask(core, { question: 'What is the toll of Iron Bridge?' });
  expect(await call(core, 'chats.eraseAnswers', { documentIds: [1] })).toBe(4);
  expect((await call(core, 'chats.search', { query: '1874' })).hits).toEqual([]);
  expect((await call(core, 'chats.export', { chatId: 1, format: 'json' })).text).not.toContain('1874');
  expect((await call(core, 'chats.turns', { chatId: 1 }))[0].question).toBe('When was the mill founded?');
  expect((await call(core, 'chats.turns', { chatId: other.chatId }))[0].answer.text).toContain('Iron Bridge');

  const events = [];
  core.subscribe(({ type }) => events.push(type));
  await call(core, 'chats.remove', { chatId: 1 });
  expect(events).toContain('tuning');
  expect(await call(core, 'tuning.get')).toMatchObject({ canUndo: false, notice: expect.stringContaining('erased') });
});

test('a restore revives no key, port, token or server', async () => {
  await using server = await startServer();
  const core = await open();
  const file = { path: join(temporaryFolder(), 'backup'), passphrase: 'old' };
  await call(core, 'server.set', { address: server.url });
  await call(core, 'settings.set', { target: 'server', theme: 'dark' });
  await call(core, 'models.setToken', { token: 'hf_old' });
  await call(core, 'api.set', { port: 4811 });
  await call(core, 'backup.create', file);

  await call(core, 'server.remove');
  const tokenSource = await call(core, 'models.setToken', { token: null });
  await call(core, 'api.set', { port: 4812 });
  const { key } = await call(core, 'api.renewKey');
  await call(core, 'backup.restore', file);
  expect(await call(core, 'api.status')).toMatchObject({ enabled: false, port: 4812, key });
  expect([await call(core, 'server.get'), await call(core, 'models.tokenSource')]).toEqual([null, tokenSource]);
  expect(await call(core, 'settings.get')).toMatchObject({ target: 'starter', theme: 'dark' });
});

test.each([
  ['a new', temporaryFolder],
  ['a released', released],
])('a large document leaves %s library, its index and its file', async (_, folder) => {
  const home = folder();
  const core = await open(home);
  const size = () => statSync(join(home, 'carrel.db')).size;
  await call(core, 'library.upload', { name: 'kept.txt', bytes: Buffer.from('The w1 stays.') });
  await call(core, 'library.upload', { name: 'large.txt', bytes: Buffer.from(`${prose(600_000)}quagmarten`) });
  const { id } = (await call(core, 'library.list')).find(({ name }) => name === 'large.txt');
  const shares = [];
  core.subscribe((event) => event.type === 'erasing' && shares.push(event.done));
  await call(core, 'library.remove', { documentId: id });

  expect(shares.at(-1)).toBe(1);
  expect(size()).toBeLessThan(600_000);
  expect(await call(core, 'search.query', { query: 'w1 w2' })).toMatchObject([{ name: 'kept.txt' }]);
  const store = await openStore({ home, passphrase: 'released library' });
  onTestFinished(() => store.close());
  expect(
    store.db
      .prepare("SELECT count(*) FROM chunk_words_data WHERE instr(block, CAST('uagmarten' AS BLOB))")
      .pluck()
      .get(),
  ).toBe(0);
  expect(store.db.pragma('integrity_check', { simple: true })).toBe('ok');
});

const CARREL = join(import.meta.dirname, '..', '..', 'cli', 'main.ts');
const offline = (home) => ({
  ...process.env,
  CARREL_HOME: home,
  CARREL_MODELS: temporaryFolder(),
  CARREL_KEYCHAIN: 'off',
  HF_HUB_OFFLINE: '1',
});

test('a command erases the passages that it has replaced', async () => {
  const [home, path] = [temporaryFolder(), join(temporaryFolder(), 'large.txt')];
  for (const text of [prose(400_000), 'Short now.']) {
    writeFileSync(path, text);
    execFileSync(process.execPath, [CARREL, 'add', path], { env: offline(home), stdio: 'ignore' });
  }
  expect((await temporaryStore(home)).db.prepare('SELECT text FROM chunks').pluck().all()).toEqual(['Short now.']);
});

test.runIf(canMountDisk())('a text that does not fit gives its space back, and removing works on a full disk', () => {
  const [disk, files] = [temporaryFolder(), temporaryFolder()];
  writeFileSync(join(files, 'small.txt'), 'The wheel is oak.');
  writeFileSync(join(files, 'large.txt'), prose(3_000_000));
  const script = `carrel() { "$0" "$CARREL" "$@" 2>&1; }; free() { df -k --output=avail "$CARREL_HOME" | tail -1; }
    carrel add small.txt >/dev/null; head -c 16m /dev/zero >"$CARREL_HOME/other"
    free; carrel add large.txt | grep -c 'is full'; free
    cat /dev/zero >"$CARREL_HOME/rest" 2>/dev/null; carrel remove small.txt | grep -c ^removed
    cat /dev/zero >>"$CARREL_HOME/rest" 2>/dev/null; CARREL_NEW_PASSPHRASE=x carrel passphrase | grep -c 'is full'
    ls "$CARREL_HOME" | grep -c new || true`;
  const output = execFileSync('unshare', onSmallDisk(disk, 'sh', '-c', script, process.execPath), {
    cwd: files,
    env: { ...offline(disk), CARREL },
    encoding: 'utf8',
  });
  const [before, refused, after, ...rest] = output.trim().split(/\s+/).map(Number);
  expect([refused > 0, before - after < 200, ...rest]).toEqual([true, true, 1, 1, 0]);
});
