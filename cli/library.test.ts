import { spawnSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../core/store/testing.ts';

test('a library is watched, searched within a collection, backed up, emptied and restored by commands', () => {
  const cwd = temporaryFolder();
  const settings = { CARREL_HOME: 'home', CARREL_MODELS: 'none', CARREL_KEYCHAIN: 'off', HF_HUB_OFFLINE: '1' };
  const carrel = (command, env = {}) => {
    const args = [join(import.meta.dirname, 'main.ts'), ...command.split(' '), '--json'];
    const options = { cwd, encoding: 'utf8', env: { ...process.env, ...settings, ...env } };
    const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
    return status === 0 ? JSON.parse(stdout) : stderr.trim().split('\n').at(-1);
  };
  mkdirSync(join(cwd, 'notes'));
  writeFileSync(join(cwd, 'notes', 'a.txt'), 'Otters swim.');
  writeFileSync(join(cwd, 'b.txt'), Buffer.from('Otters \xe4\xe0.', 'latin1'));

  expect(carrel('folders watch notes --collection River').folders).toMatchObject([{ documentCount: 1 }]);
  expect(carrel('add b.txt --encoding windows-1251').files).toMatchObject([{ status: 'added' }]);
  renameSync(join(cwd, 'notes', 'a.txt'), join(cwd, 'notes', 'c.txt'));
  carrel('folders rescan');
  expect(carrel('search otters --collection river').hits).toMatchObject([{ file: expect.stringMatching(/c\.txt$/) }]);

  const secret = { CARREL_BACKUP_PASSPHRASE: 'sésame' };
  expect(carrel('backup copy', secret).bytes).toBeGreaterThan(0);
  expect(carrel('remove b.txt').removed).toHaveLength(1);
  expect(carrel('restore copy', secret)).toContain('--replace');
  expect(carrel('restore copy --replace', secret)).toEqual({ restored: 'copy' });
  expect(carrel('passphrase', { CARREL_NEW_PASSPHRASE: 'new' })).toEqual({ keySource: 'passphrase' });
  expect(carrel('search otters --file b.txt', { CARREL_PASSPHRASE: 'new' }).hits).toMatchObject([
    { text: 'Otters да.' },
  ]);
});

// Windows allows no line break in a name.
test.skipIf(process.platform === 'win32')('what is skipped or missing is named, each on one line', () => {
  const cwd = temporaryFolder();
  const env = {
    ...process.env,
    CARREL_HOME: 'home',
    CARREL_MODELS: 'none',
    CARREL_KEYCHAIN: 'off',
    HF_HUB_OFFLINE: '1',
  };
  const carrel = (...args) =>
    spawnSync(process.execPath, [join(import.meta.dirname, 'main.ts'), ...args], { cwd, env, encoding: 'utf8' })
      .stdout.trim()
      .split('\n');
  mkdirSync(join(cwd, 'notes'));
  for (const name of ['a\nadded b.txt', 'film.mp4']) writeFileSync(join(cwd, 'notes', name), 'Otters swim.');
  expect(carrel('add', 'notes')).toEqual([
    expect.stringMatching(/^skipped .*film\.mp4: /),
    expect.stringMatching(/^added .*a\\nadded b\.txt$/),
  ]);
  carrel('folders', 'watch', 'notes');
  rmSync(join(cwd, 'notes', 'a\nadded b.txt'));
  carrel('folders', 'rescan');
  expect(carrel('list', '--json')).toEqual(['{"documents":[]}']);
  expect(carrel('list', '--missing')).toEqual([expect.anything(), expect.stringMatching(/^missing .*b\.txt$/)]);
});
