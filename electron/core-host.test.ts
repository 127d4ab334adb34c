import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { CoreHost } from './core-host.ts';

let folder;
let home;
let host;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'carrel-'));
  home = join(folder, 'home');
  vi.stubEnv('CARREL_NODE', process.execPath);
  vi.stubEnv('CARREL_HOME', home);
  vi.stubEnv('CARREL_PASSPHRASE', 'correct horse');
  host = new CoreHost();
});
afterEach(async () => {
  await host.close();
  rmSync(folder, { recursive: true });
});

test('a killed core fails the request in flight, starts again by itself and has lost nothing', async () => {
  await host.request('settings.set', { theme: 'dark' });
  const lost = once(host, 'link');
  process.kill(host.pid, 'SIGKILL');
  expect(await host.request('settings.get', {})).toMatchObject({ ok: false, failure: { code: 'crashed' } });
  expect(await lost).toEqual(['lost']);
  expect(await once(host, 'link')).toEqual(['connected']);
  expect(await host.request('settings.get', {})).toMatchObject({ ok: true, value: { theme: 'dark' } });
});

test('a core that cannot open says why, and opens once the cause is gone', async () => {
  writeFileSync(home, 'a file where the folder should be');
  expect((await host.request('app.status', {})).failure.message).toContain(home);
  rmSync(home);
  expect(await host.request('app.status', {})).toMatchObject({ ok: true, value: { store: 'open' } });
});

test('nothing starts again after closing', async () => {
  await host.close();
  expect(await host.request('app.status', {})).toMatchObject({ ok: false, failure: { code: 'cancelled' } });
  expect(host.pid).toBeUndefined();
});
