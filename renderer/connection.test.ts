import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { startServer } from '../cli/server/server.ts';
import { connect } from './connection.ts';

const listeners = new Set();
const core = {
  request: (name, input) => (name === 'models.get' ? new Promise(() => {}) : { ok: true, value: input }),
  subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },
};
const pages = [];
let server;

/** Gives this process what a tab at `url` would have, and connects. */
function openPage(url) {
  vi.stubGlobal('window', new EventTarget());
  vi.stubGlobal('location', new URL(url));
  vi.stubGlobal('history', { replaceState: (_state, _title, to) => vi.stubGlobal('location', new URL(to, url)) });
  const { connection, onLinkChange } = connect();
  pages.push(connection);
  const states = [];
  onLinkChange((state) => states.push(state));
  return { connection, states, reaches: (state) => vi.waitUntil(() => states.at(-1) === state, 30_000) };
}

beforeEach(async () => {
  const stored = new Map();
  vi.stubGlobal('sessionStorage', {
    getItem: (key) => stored.get(key),
    setItem: (key, value) => stored.set(key, value),
  });
  server = await startServer({ core, maxRequestBytes: 1024 ** 2 });
});
afterEach(async () => {
  // Each page notices the end while its retry timer is fake, so none dials again after its test.
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  await server.close();
  await Promise.all(pages.splice(0).map((page) => page.request('chats.list', {})));
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test('bytes pass both ways, and events arrive', async () => {
  const { connection } = openPage(server.url);
  const bytes = Uint8Array.from({ length: 70_000 }, (_, index) => index);
  const outcome = await connection.request('library.upload', { name: 'é.pdf', bytes, password: undefined });
  expect(outcome).toStrictEqual({ ok: true, value: { name: 'é.pdf', bytes } });
  const arrived = new Promise((resolve) => connection.subscribe(resolve));
  for (const listener of listeners) listener({ type: 'document-removed', documentId: 3 });
  expect(await arrived).toEqual({ type: 'document-removed', documentId: 3 });
});

test('the token leaves the address bar and survives a reload, also when it was for one use', async () => {
  await openPage(server.singleUseUrl()).reaches('connected');
  expect(location.hash).toBe('');
  expect((await openPage(location.href).connection.request('chats.list', {})).ok).toBe(true);
});

test('a page without the token is refused', async () => {
  const { connection, states } = openPage(new URL(server.url).origin);
  expect((await connection.request('chats.list', {})).failure.code).toBe('link-refused');
  expect(states).toEqual(['refused']);
});

test('an oversized upload fails alone', async () => {
  const { connection, states } = openPage(server.url);
  const { failure } = await connection.request('library.upload', { name: 'a', bytes: new Uint8Array(1024 ** 2) });
  expect(failure).toEqual({ code: 'too-large', message: expect.stringContaining('1 MB') });
  expect((await connection.request('chats.list', {})).ok).toBe(true);
  expect(states).toEqual(['connected']);
});

test("a stopped server fails what is pending, and its successor's address works in the same tab", async () => {
  const { connection, states, reaches } = openPage(server.url);
  await reaches('connected');
  const pending = connection.request('models.get', { model: 'starter' });
  await server.close();
  server = await startServer({ core, port: Number(location.port) });
  expect((await pending).failure.code).toBe('link-lost');
  await reaches('refused');
  location.href = server.url;
  window.dispatchEvent(new Event('hashchange'));
  await reaches('connected');
  expect(states).toEqual(['connected', 'lost', 'refused', 'connected']);
});

test("Electron's bridge is used where there is one", () => {
  const carrel = { onLinkChange: () => {} };
  vi.stubGlobal('window', { carrel });
  expect(connect()).toEqual({ connection: carrel, desktop: carrel, onLinkChange: carrel.onLinkChange });
});
