// The real electron-updater, updating an AppImage from a server on loopback.
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { Log } from '../core/app/log.ts';
import { Network } from '../core/network/network.ts';
import { installMenus } from './menus.ts';
import * as electron from './testing/stand-in.ts';
import { Updates } from './updates.ts';

vi.mock('electron', () => import('./testing/stand-in.ts'));
// electron-updater is CommonJS, which that mock does not reach.
const require = createRequire(import.meta.url);
require.cache[require.resolve('electron')] = { loaded: true, exports: electron };

const { app, BrowserWindow, Menu } = electron;
const home = mkdtempSync(join(tmpdir(), 'carrel é '));
const appImage = join(home, 'Carrel.AppImage');
const newApp = `#!/bin/sh\ntouch '${join(home, 'started')}'\n`;
const network = new Network(home);
const start = () => new Updates(network, new Log(home));
const listed = () =>
  network
    .state()
    .requests.map(({ address }) => new URL(address).pathname)
    .reverse();

let version;
let sendFile;
let heard;
let updates;

const server = createServer(({ url, headers }, response) => {
  const path = url.split('?')[0];
  heard.push({ path, id: headers['x-user-staging-id'] });
  const files = [{ url: 'Carrel.AppImage', sha512: hash('sha512', newApp, 'base64'), size: newApp.length }];
  if (!path.startsWith('/mirror/')) response.writeHead(302, { location: `${origin()}/mirror${path}` }).end();
  else if (!path.endsWith('.yml')) sendFile(response);
  else if (version) response.end(JSON.stringify({ version, files }));
  else response.writeHead(404).end();
});
const origin = () => `http://127.0.0.1:${server.address().port}`;

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  writeFileSync(appImage, 'old');
  const feed = { provider: 'generic', url: origin(), updaterCacheDirName: 'carrel-updater' };
  writeFileSync(join(home, 'app-update.yml'), JSON.stringify(feed));
  process.resourcesPath = home;
  vi.stubEnv('APPIMAGE', appImage);
  vi.stubEnv('XDG_CACHE_HOME', home);
  app.isPackaged = true;
  app.setPath('userData', home);
  app.requestSingleInstanceLock();
  await app.whenReady();
});
beforeEach(() => {
  version = '2.0.0';
  sendFile = (response) => response.end(newApp);
  heard = [];
  network.setOffline(false);
  network.clear();
});
afterAll(() => {
  server.closeAllConnections();
  server.close();
  rmSync(home, { recursive: true });
});

describe.runIf(process.platform === 'linux')('updates', () => {
  test('nothing is asked until the menu allows it, and then only a check is made', async () => {
    const first = start();
    installMenus(new BrowserWindow({}), first, home);
    await nextTurn();
    expect(first.state).toEqual({ step: 'idle', automatic: false });
    Menu.item('Check for updates automatically').click({ checked: true });
    expect(Menu.item('Check for updates automatically').checked).toBe(true);

    updates = start();
    await vi.waitFor(() => expect(updates.state).toMatchObject({ step: 'found', version: '2.0.0' }), 30_000);
    expect(listed()).toEqual([expect.stringMatching(/^\/latest.*yml$/), expect.stringMatching(/^\/mirror\/.*yml$/)]);
    expect(heard.map(({ path }) => path)).toEqual(listed());
    expect(heard[0].id).toMatch(/^[0-]+$/);
    await updates.run('automatic-off');
    expect(start().state.automatic).toBe(false);
  });

  test('offline, a check is refused and listed', async () => {
    network.setOffline(true);
    expect(await updates.run('check')).toMatchObject({ step: 'idle', problem: expect.stringContaining('offline') });
    expect(network.state().requests).toMatchObject([{ purpose: 'update', blocked: true }]);
    expect(heard).toEqual([]);
  });

  test('a missing list is a failure in one line, and an older version is no update', async () => {
    version = undefined;
    expect((await updates.run('check')).problem).toMatch(/^Carrel could not check for updates \(.*\)\.$/);
    version = '0.9.0';
    expect(await updates.run('check')).toEqual({ step: 'current', automatic: false });
    expect((await updates.run('download')).step).toBe('current');
  });

  test('a download ends when it is cancelled, when Carrel goes offline, and when it is damaged', async () => {
    await updates.run('check');
    const stallAnd = (act) => (response) => response.write('#', act);
    sendFile = stallAnd(() => updates.run('cancel'));
    expect(await updates.run('download')).toMatchObject({ step: 'found', problem: undefined });
    sendFile = stallAnd(() => network.setOffline(true));
    expect(await updates.run('download')).toMatchObject({ step: 'found', problem: expect.stringContaining('offline') });
    network.setOffline(false);
    sendFile = (response) => response.end('damaged');
    expect(await updates.run('download')).toMatchObject({
      step: 'found',
      problem: expect.stringContaining('checksum'),
    });
    expect((await updates.run('install')).step).toBe('found');
  });

  test('a downloaded update is installed only when the user says so', async () => {
    expect((await updates.run('download')).step).toBe('ready');
    expect(heard.map(({ path }) => path)).toEqual(listed());
    app.emit('quit', {}, 0);
    expect(readFileSync(appImage, 'utf8')).toBe('old');

    vi.stubEnv('APPIMAGE', join(home, 'gone'));
    expect((await updates.run('install')).problem).toContain('could not be installed');
    expect(app.holdsLock).toBe(true);

    vi.stubEnv('APPIMAGE', appImage);
    await updates.run('install');
    expect(await app.ended.promise).toBe(0);
    expect([readFileSync(appImage, 'utf8'), app.holdsLock]).toEqual([newApp, false]);
    await vi.waitUntil(() => existsSync(join(home, 'started')), 30_000);
  });
});
