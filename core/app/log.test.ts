import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { RollingFile } from '../base/rolling-file.ts';
import { temporaryFolder, temporaryStore } from '../store/testing.ts';
import { openCarrel } from './carrel.ts';
import { Log, logFolder } from './log.ts';
import { ask, call } from './testing/client.ts';

const read = (home) => readFileSync(join(logFolder(home), 'carrel.log'), 'utf8');
const entries = (home) => read(home).trim().split('\n').map(JSON.parse);

test('the log says what failed, without names, paths or text', async () => {
  const home = temporaryFolder();
  (await temporaryStore(home)).close();
  const core = await openCarrel({ paths: { home, models: join(home, 'models') } });
  onTestFinished(() => core.close());
  await call(core, 'library.upload', { name: 'marmalade.txt', bytes: Buffer.from('The marmalade is in the cellar.') });
  await core.request('library.upload', { name: 'marmalade.pdf', bytes: Buffer.from('%PDF-1.7 marmalade') });
  await ask(core, { question: 'Where is the marmalade?' });
  await core.request('settings.set', { marmalade: 1 });
  await core.request('marmalade', {});
  expect(entries(home)).toMatchObject([
    { event: 'start' },
    { event: 'import-failed', code: expect.any(String) },
    { event: 'answer', status: 'done' },
    { event: 'request-failed', request: 'settings.set', code: 'bad-request' },
    { event: 'request-failed', code: 'unknown-request' },
  ]);
  expect(read(home)).not.toMatch(/marmalade|tëst/);
});

test('an unexpected error leaves its kind and its place, whatever its message imitates', () => {
  const home = temporaryFolder();
  new Log(home).failure('crash', new TypeError('Dear diary\n    at /core/marmalade.ts:1:1'), { note: 'Dear diary' });
  expect(entries(home)).toEqual([
    {
      time: expect.any(String),
      event: 'crash',
      code: 'unexpected',
      kind: 'TypeError',
      at: expect.stringMatching(/^log\.test\.ts:\d+$/),
    },
  ]);
});

test('a log that cannot be written fails nothing', () => {
  const home = temporaryFolder();
  writeFileSync(logFolder(home), '');
  expect(() => new Log(home).write('start')).not.toThrow();
});

test('a rolling file keeps its newest lines, in bounded room', () => {
  const file = new RollingFile(join(temporaryFolder(), 'lines'));
  for (let line = 0; line < 10; line++) file.append(String(line).repeat(2 ** 20));
  expect(file.lines().map((line) => line[0])).toEqual(['6', '7', '8', '9']);
});
