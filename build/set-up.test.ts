import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { withLock } from './lock.js';
import { packagesAreCurrent } from './packages.js';
import { run } from './run.js';
import { buildIfStale } from './stale.ts';

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'carrel é '));
});
afterEach(() => rmSync(folder, { recursive: true }));

function write(path, text = '') {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

test('packages are current only when npm installed what the lockfile names', () => {
  const lock = (version) => ({ '': {}, 'node_modules/a': { version }, 'node_modules/other-os': { optional: true } });
  write('package-lock.json', JSON.stringify({ packages: lock('1.0.0') }));
  expect(packagesAreCurrent(folder)).toBe(false);
  write('node_modules/.package-lock.json', JSON.stringify({ packages: { 'node_modules/a': { version: '1.0.0' } } }));
  expect(packagesAreCurrent(folder)).toBe(false);
  write('node_modules/a/package.json');
  expect(packagesAreCurrent(folder)).toBe(true);
  write('package-lock.json', JSON.stringify({ packages: lock('2.0.0') }));
  expect(packagesAreCurrent(folder)).toBe(false);
});

test('a target is built once, and again after a change, a lost output or a failure', async () => {
  const build = vi.fn(async () => write('out'));
  const target = { inputs: [join(folder, 'src')], outputs: [join(folder, 'out')], stamp: join(folder, 'stamp'), build };
  const builds = async () => {
    build.mockClear();
    await Promise.all([buildIfStale(target), buildIfStale(target)]);
    return build.mock.calls.length;
  };
  write('src/deep/a.ts');
  expect(await builds()).toBe(1);
  write('src/a.test.ts');
  expect(await builds()).toBe(0);
  write('src/deep/a.ts', 'changed');
  expect(await builds()).toBe(1);
  rmSync(join(folder, 'out'));
  expect(await builds()).toBe(1);
  rmSync(join(folder, 'src/deep/a.ts'));
  build.mockRejectedValueOnce(new Error('Broken.'));
  await expect(buildIfStale(target)).rejects.toThrow('Broken.');
  expect(await builds()).toBe(1);
});

test('the lock of a process that died is taken over', async () => {
  write('lock', String(spawnSync(process.execPath, ['-v']).pid));
  const work = vi.fn();
  await withLock(join(folder, 'lock'), work);
  expect(work).toHaveBeenCalledOnce();
});

test('a failing or endless step is named', async () => {
  await expect(run('Step', process.execPath, ['-e', 'process.exit(3)'])).rejects.toThrow('Step failed (exit code 3).');
  const endless = run('Step', process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { timeoutMs: 100 });
  await expect(endless).rejects.toThrow('not done in 0.1 seconds');
});
