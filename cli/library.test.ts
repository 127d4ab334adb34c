import { spawnSync } from 'node:child_process';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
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
