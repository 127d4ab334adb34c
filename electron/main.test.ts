import { EventEmitter } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { ensureDesktop, ensureRenderer } from '../build/bundles.ts';
import { packageRoot } from '../core/base/paths.ts';
import commands from '../resources/commands.json' with { type: 'json' };
import { DroppedFile, runPreload } from './testing/page.ts';
import { app, BrowserWindow, dialog, isPrevented, Menu, shell, WebContents } from './testing/stand-in.ts';

vi.mock('electron', () => import('./testing/stand-in.ts'));

const home = mkdtempSync(join(tmpdir(), 'carrel é '));
let window;
let contents;
let session;
let carrel;

beforeAll(async () => {
  await ensureRenderer(() => {});
  await ensureDesktop(() => {});
  vi.stubEnv('CARREL_NODE', process.execPath);
  vi.stubEnv('CARREL_HOME', home);
  vi.stubEnv('CARREL_MODELS', join(home, 'models'));
  vi.stubEnv('CARREL_PASSPHRASE', 'correct horse');
  // The compiled copy is what Electron runs, and it starts the compiled core.
  await import(join(packageRoot, 'dist', 'electron', 'main.js'));
  window = await vi.waitUntil(() => BrowserWindow.all[0]);
  await window.loaded.promise;
  contents = window.webContents;
  session = window.preferences.session;
  ({ carrel } = runPreload(window.preferences.preload, contents, contents.mainFrame));
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

test('the window is sandboxed and shows the interface under the content policy', async () => {
  expect(app.sandboxed).toBe(true);
  expect(window.preferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
  const response = await window.loaded.promise;
  expect(response.headers.get('content-security-policy')).toContain("default-src 'none'");
  const [, script] = (await response.text()).match(/<script[^>]* src="([^"]+)"/);
  const loaded = await session.load(new URL(script, contents.mainFrame.url).href);
  expect([loaded.status, loaded.headers.get('content-type')]).toEqual([200, 'text/javascript; charset=utf-8']);
});

test('the page loads nothing but the interface', async () => {
  for (const url of ['http://127.0.0.1/', 'file:///notes.txt', 'carrel://other/']) {
    await expect(session.load(url)).rejects.toThrow('ERR_BLOCKED_BY_CLIENT');
  }
  expect((await session.load('carrel://app/..%2F..%2Fpackage.json')).status).toBe(404);
  expect(session.spellCheck).toEqual({ enabled: false, languages: [] });
  expect(session.proxy).toEqual({ mode: 'direct' });
});

test('the page can reload, but not navigate or open windows', () => {
  const navigate = (url) => isPrevented(contents, 'will-frame-navigate', { url, isMainFrame: true });
  expect(navigate(contents.mainFrame.url)).toBe(false);
  expect(navigate('file:///dropped.pdf')).toBe(true);
  expect(isPrevented(contents, 'will-attach-webview')).toBe(true);
  expect(contents.openWindow({ url: 'http://127.0.0.1/' })).toEqual({ action: 'deny' });
});

test.for([
  ['clipboard-sanitized-write', true],
  ['clipboard-read', false],
  ['media', false],
  ['openExternal', false],
])('permission %s is granted: %s', async ([permission, granted]) => {
  const details = { requestingUrl: contents.mainFrame.url };
  expect(await new Promise((answer) => session.requestPermission(contents, permission, answer, details))).toBe(granted);
  expect(session.checkPermission(contents, permission, 'carrel://app', details)).toBe(granted);
});

test('the bridge offers only its own functions', () => {
  expect(Object.keys(carrel).sort()).toEqual([
    'chooseFiles',
    'chooseSavePath',
    'onCommand',
    'onLinkChange',
    'onUpdate',
    'pathOf',
    'request',
    'subscribe',
    'update',
  ]);
});

test("only the window's own top frame is answered", async () => {
  const { mainFrame } = contents;
  for (const [sender, frame] of [
    [new WebContents(), mainFrame],
    [contents, { url: mainFrame.url, parent: mainFrame }],
    [contents, { url: 'carrel://app.other/', parent: null }],
    [contents, null],
  ]) {
    const other = runPreload(window.preferences.preload, sender, frame).carrel;
    await expect(other.request('settings.get', {})).rejects.toThrow("Only Carrel's own page");
    await expect(other.chooseFiles('model')).rejects.toThrow("Only Carrel's own page");
    await expect(other.update('check')).rejects.toThrow("Only Carrel's own page");
    await expect(other.chooseSavePath('a')).rejects.toThrow("Only Carrel's own page");
  }
});

test('a dropped file is imported by the real core, with events, and its bytes come back', async () => {
  const bytes = readFileSync(new URL('../resources/samples/Night sky guide.pdf', import.meta.url));
  const path = join(home, 'étoiles.pdf');
  writeFileSync(path, bytes);
  const listener = vi.fn();
  const unsubscribe = carrel.subscribe(listener);
  const added = await carrel.request('library.add', { paths: [carrel.pathOf(new DroppedFile(path))] });
  expect(added).toMatchObject({ ok: true, value: [{ status: 'added' }] });
  await vi.waitFor(() => expect(listener).toHaveBeenCalledWith(expect.objectContaining({ type: 'document' })));
  unsubscribe();
  expect(contents.inbox.eventNames()).toEqual([]);

  const [{ id }] = (await carrel.request('library.list', {})).value;
  const original = await carrel.request('library.original', { documentId: id });
  expect(bytes.equals(original.value)).toBe(true);
});

test('a bad request is a failure with a code', async () => {
  for (const [name, input] of [
    ['library.page', { documentId: 'one' }],
    ['constructor', {}],
    [null, null],
  ]) {
    const { failure } = await carrel.request(name, input);
    expect(failure.code).not.toBe('unexpected');
  }
});

test('the file dialog gives paths, or none when dismissed', async () => {
  expect(await carrel.chooseFiles('documents')).toEqual([]);
  const show = vi.spyOn(dialog, 'showOpenDialog').mockResolvedValue({ canceled: false, filePaths: ['/a.gguf'] });
  expect(await carrel.chooseFiles('model')).toEqual(['/a.gguf']);
  expect(show.mock.calls[0][1].filters[0].extensions).toEqual(['gguf']);
});

test('the dialogs offer every format, a folder or a backup', async () => {
  const show = vi.spyOn(dialog, 'showOpenDialog').mockClear();
  for (const kind of ['documents', 'folder', 'backup']) await carrel.chooseFiles(kind);
  const [documents, folder, backup] = show.mock.calls.map(([, options]) => options);
  const formats = 'pdf docx pptx xlsx odt epub rtf html eml md csv json py txt png jpg'.split(' ');
  expect(documents.filters.map(({ extensions }) => extensions)).toEqual([expect.arrayContaining(formats), ['*']]);
  expect(folder.properties).toEqual(['openDirectory']);
  expect(backup.filters[0].extensions).toEqual(['carrel-backup']);
});

test('a backup is saved where the dialog says, and restored by the real core', async () => {
  expect(await carrel.chooseSavePath('a.carrel-backup')).toBeUndefined();
  const filePath = join(home, 'saved.carrel-backup');
  const show = vi.spyOn(dialog, 'showSaveDialog').mockResolvedValue({ canceled: false, filePath });
  const input = { path: await carrel.chooseSavePath('../a.carrel-backup'), passphrase: 'another horse' };
  expect(show.mock.calls[0][1].defaultPath).toBe('a.carrel-backup');
  expect(await carrel.request('backup.create', input)).toMatchObject({ value: { path: filePath } });
  expect(await carrel.request('backup.restore', input)).toMatchObject({ value: { store: 'open' } });
});

test('only web links are handed to the system', () => {
  const open = vi.spyOn(shell, 'openExternal');
  const others = [
    'file:///bin/sh',
    'mailto:a@b',
    'javascript:1',
    'carrel://app/',
    'https://user@127.0.0.1/',
    'no address',
  ];
  for (const url of ['https://127.0.0.1/a b', ...others]) expect(contents.openWindow({ url }).action).toBe('deny');
  expect(open.mock.calls).toEqual([['https://127.0.0.1/a%20b']]);
});

test("the page's own download asks where to save, a failure is shown, and no other download starts", () => {
  const download = (url) => {
    const names = { getURL: () => url, getFilename: () => '../chat.md', getSavePath: () => '/full/chat.md' };
    const item = Object.assign(new EventEmitter(), names, { setSaveDialogOptions: vi.fn() });
    return isPrevented(session, 'will-download', {}, item) ? undefined : item;
  };
  expect(download('http://127.0.0.1/chat.md')).toBeUndefined();
  const item = download('blob:carrel://app/1234');
  expect(item.setSaveDialogOptions.mock.calls[0][0].defaultPath).toBe(join(app.getPath('downloads'), 'chat.md'));
  const showError = vi.spyOn(dialog, 'showErrorBox');
  item.emit('done', {}, 'interrupted');
  expect(showError.mock.lastCall[1]).toContain('/full/chat.md');
});

test('every command is in the menus, under keys of its own, and reaches the page', async () => {
  const received = [];
  const unsubscribe = carrel.onCommand((name) => received.push(name));
  const items = Object.values(commands).map(({ label }) => Menu.item(label));
  for (const item of items) item.click();
  await vi.waitFor(() => expect(received).toEqual(Object.keys(commands)));
  unsubscribe();
  expect(new Set(items.map(({ accelerator }) => accelerator)).size).toBe(items.length);
  expect(Menu.item('New chat').accelerator).toBe('CmdOrCtrl+N');
});

test('a field has a menu for editing, a selection one for copying, and the rest none', () => {
  const rolesAt = (params) => {
    Menu.popped = undefined;
    contents.emit('context-menu', {}, { selectionText: '', editFlags: { canPaste: true, canCut: false }, ...params });
    return Menu.popped?.filter(({ role, enabled }) => role && enabled !== false).map(({ role }) => role);
  };
  expect(rolesAt({ isEditable: true })).toContain('paste');
  expect(rolesAt({ isEditable: true })).not.toContain('cut');
  expect(rolesAt({ selectionText: 'word' })).toEqual(['copy']);
  expect(rolesAt({})).toBeUndefined();
});

test('Help opens the log folder', async () => {
  const open = vi.spyOn(shell, 'openPath');
  await Menu.item('Show the log folder').click();
  expect(open).toHaveBeenCalledWith(join(home, 'logs'));
});

test('a checkout does not look for updates', async () => {
  expect(await carrel.update('check')).toEqual({ step: 'unavailable', automatic: false });
  expect(Menu.item('Check for updates…').enabled).toBe(false);
});

test('a crashed page is reloaded, but not in a loop', () => {
  contents.emit('render-process-gone', {}, { reason: 'crashed' });
  contents.emit('render-process-gone', {}, { reason: 'crashed' });
  expect(contents.reloads).toBe(1);
  expect(readFileSync(join(home, 'logs', 'carrel.log'), 'utf8')).toContain('"event":"page-ended","reason":"crashed"');
});

test('a second instance brings the window forward', () => {
  expect(app.paths.get('userData')).toBe(join(home, 'window'));
  window.minimized = true;
  app.emit('second-instance');
  expect(window).toMatchObject({ minimized: false, focused: true });
});

test('closing the window closes the database and then exits', async () => {
  const hasOpenLog = () => readdirSync(home).some((name) => name.endsWith('-wal'));
  expect(hasOpenLog()).toBe(true);
  window.close();
  expect(await app.ended.promise).toBe(0);
  expect(hasOpenLog()).toBe(false);
});
