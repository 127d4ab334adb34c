import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { decode, encode } from '@msgpack/msgpack';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { openApp } from './open-app.ts';

const { stop, opened } = vi.hoisted(() => ({ stop: new AbortController(), opened: Promise.withResolvers() }));
vi.mock('open', () => ({ default: opened.resolve }));
vi.mock('./interrupt.ts', () => ({ interruptSignal: () => stop.signal }));

test('when Electron cannot start, the browser opens instead, without the token on its command line', async () => {
  const home = mkdtempSync(join(tmpdir(), 'carrel-'));
  onTestFinished(() => rmSync(home, { recursive: true }));
  writeFileSync(join(home, 'electron'), 'not a program');
  const display = { DISPLAY: ':0', SSH_CONNECTION: '', CARREL_NO_ELECTRON: '', ELECTRON_OVERRIDE_DIST_PATH: home };
  for (const [name, value] of Object.entries({ ...display, CARREL_HOME: home, CARREL_PASSPHRASE: 'correct horse' })) {
    vi.stubEnv(name, value);
  }
  const [log, error] = ['log', 'error'].map((name) => vi.spyOn(console, name).mockReturnValue());

  const running = openApp();
  const address = new URL(await Promise.race([opened.promise, running]));
  stop.abort();
  await running;
  const printed = new URL(log.mock.calls[0][0]);
  expect(error.mock.calls[0][0]).toContain('because Electron');
  expect(address.origin).toBe(printed.origin);
  expect(address.hash).not.toBe(printed.hash);
});

test('without a window, carrel says why and serves the real core at a printed address until it is stopped', async () => {
  const home = mkdtempSync(join(tmpdir(), 'carrel é '));
  const noDisplay = { DISPLAY: '', WAYLAND_DISPLAY: '', SSH_CONNECTION: 'yes', CARREL_NO_ELECTRON: '' };
  const env = { ...process.env, ...noDisplay, CARREL_HOME: home, CARREL_PASSPHRASE: 'correct horse' };
  const child = spawn(process.execPath, [join(import.meta.dirname, 'carrel.js')], { env });
  const closed = once(child, 'close');
  const stderr = text(child.stderr);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
    rmSync(home, { recursive: true });
  });

  const { value: address } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
  const { host, hostname, hash } = new URL(address);
  expect(hostname).toBe('127.0.0.1');
  const socket = new WebSocket(`ws://${host}/socket?${hash.slice(1)}`);
  await once(socket, 'message');
  socket.send(encode({ id: 1, name: 'app.status', input: {} }));
  const [reply] = await once(socket, 'message');
  expect(decode(reply).outcome).toMatchObject({ ok: true, value: { store: 'open', keySource: 'passphrase' } });

  child.kill('SIGTERM');
  const [code] = await closed;
  expect(await stderr).toContain('because there is no display');
  // Windows has no signals: it ends the process outright.
  if (process.platform !== 'win32') expect(code).toBe(0);
});
