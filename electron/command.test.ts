import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { ensureDesktop } from '../build/bundles.ts';
import { batchScript, commandArguments, installCommand, runCommand } from './command.ts';

const home = mkdtempSync(join(tmpdir(), "carrel é it's $HOME "));
afterAll(() => rmSync(home, { recursive: true }));

test.skipIf(process.platform === 'win32')(
  "an AppImage's command passes its arguments on, and replaces only itself",
  () => {
    const appImage = join(home, 'Carrel.AppImage');
    writeFileSync(appImage, '#!/bin/sh\nprintf "%s\\n" --no-sandbox "$@"', { mode: 0o755 });
    vi.stubEnv('HOME', home);
    vi.stubEnv('APPIMAGE', appImage);
    installCommand();
    const command = installCommand();
    expect(command).toBe(join(home, '.local', 'bin', 'carrel'));
    const argv = execFileSync(command, ['ask', 'a "b" *'], { encoding: 'utf8' }).trim().split('\n');
    expect(commandArguments(argv)).toEqual(['ask', 'a "b" *']);

    writeFileSync(command, 'another program');
    expect(installCommand).toThrow('is another program');
    expect(readFileSync(command, 'utf8')).toBe('another program');
  },
);

test('the app runs the compiled command, and ends with its code', async () => {
  await ensureDesktop(() => {});
  vi.stubEnv('CARREL_NODE', process.execPath);
  expect([runCommand(['--version']), runCommand(['no-such-command'])]).toEqual([0, 1]);
});

test("the Windows script holds neither the user's name nor a bare percent sign", () => {
  const local = 'C:\\Users\\Zoë\\AppData\\Local';
  const script = batchScript({ app: `${local}\\100%\\Carrel.exe`, root: `${local}\\100%\\app` }, local);
  expect(script).toContain('set "CARREL_APP=%LOCALAPPDATA%\\100%%\\Carrel.exe"');
  expect(script).not.toContain('Zoë');
});
