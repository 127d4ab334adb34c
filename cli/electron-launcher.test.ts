import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { hasDisplay, runElectron } from './electron-launcher.ts';

const folder = mkdtempSync(join(tmpdir(), 'carrel é '));
afterAll(() => rmSync(folder, { recursive: true }));

/** Node plays Electron's binary, and `code` its app. */
function runApp(code, stop = new AbortController().signal, startMs = undefined) {
  const app = join(folder, 'app.js');
  writeFileSync(app, code);
  return runElectron(process.execPath, app, stop, startMs);
}
const announce = 'console.log(process.env.CARREL_READY_LINE);';
const hang = 'setInterval(() => {}, 1000);';

test('a failure before the window opens gives its reason', async () => {
  const end = await runApp('console.error("[1:FATAL:zygote.cc(1)] No usable sandbox!"); process.exitCode = 1;');
  expect(end).toEqual({ started: false, reason: 'No usable sandbox!' });
  expect(await runApp(hang, undefined, 200)).toEqual({ started: false, reason: 'no window after 0.2 seconds' });
  const missing = await runElectron(join(folder, 'missing'), folder, new AbortController().signal);
  expect(missing).toEqual({ started: false, reason: expect.stringContaining('ENOENT') });
});

test('a crash after the window opened, a second instance and a stop are not failures to start', async () => {
  expect(await runApp(`${announce} process.exitCode = 3;`)).toEqual({ started: true, exitCode: 3 });
  expect(await runApp('')).toEqual({ started: true, exitCode: 0 });
  expect(await runApp(hang, AbortSignal.timeout(100))).toEqual({ started: true, exitCode: 0 });
});

test.for([
  ['linux', {}, false],
  ['linux', { DISPLAY: ':0', SSH_CONNECTION: 'x' }, true],
  ['linux', { WAYLAND_DISPLAY: 'wayland-0' }, true],
  ['darwin', {}, true],
  ['win32', { SSH_CONNECTION: 'x' }, false],
])('%s with %o has a display: %s', ([platform, env, expected]) => {
  expect(hasDisplay(env, platform)).toBe(expected);
});
