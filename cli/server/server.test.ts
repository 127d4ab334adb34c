import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { decode, encode } from '@msgpack/msgpack';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { startServer } from './server.ts';

const parent = mkdtempSync(join(tmpdir(), 'carrel é '));
const folder = join(parent, 'renderer');
const listeners = new Set();
const core = {
  request: vi.fn(async (_name, input) => ({ ok: true, value: input })),
  subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  },
};
let server;
let port;

beforeAll(async () => {
  mkdirSync(folder);
  writeFileSync(join(folder, 'index.html'), '<p>Carrel</p>');
  writeFileSync(join(folder, 'é b.wasm'), 'wasm');
  writeFileSync(join(parent, 'outside.txt'), 'outside');
  server = await startServer({ core, folder, maxRequestBytes: 1000 });
  port = Number(new URL(server.url).port);
});
afterAll(async () => {
  await server.close();
  rmSync(parent, { recursive: true });
});

async function get(path, options = {}) {
  const [response] = await once(request({ host: '127.0.0.1', port, path, ...options }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}
const dial = (token, headers) => new WebSocket(`ws://127.0.0.1:${port}/socket?token=${token}`, { headers });
const next = async (socket) => decode((await once(socket, 'message'))[0]);
const closeCode = async (socket) => (await once(socket, 'close'))[0];
async function admitted() {
  const socket = dial(server.token);
  await next(socket);
  return socket;
}

test('serves the interface under a policy without inline script or remote sources', async () => {
  expect(server.url).toBe(`http://127.0.0.1:${port}/#token=${server.token}`);
  const { body, headers } = await get('/');
  expect(body).toBe('<p>Carrel</p>');
  expect(headers['content-security-policy']).toContain("default-src 'none'");
  expect(headers['content-security-policy']).not.toMatch(/unsafe-inline|'unsafe-eval|https?:|\*/);
  expect((await get(encodeURI('/é b.wasm'))).headers['content-type']).toBe('application/wasm');
  expect((await get('/', { method: 'POST' })).status).toBe(405);
});

test('no path leaves the folder or upsets the server', async () => {
  const part = fc.constantFrom('..', '%2e%2e', '.', '', '%', '%00', 'renderer', 'C:', '[');
  const step = fc.tuple(part, fc.constantFrom('/', '%2f', '%5c', '\\')).map((pair) => pair.join(''));
  const property = fc.asyncProperty(fc.array(step, { maxLength: 4 }), async (steps) => {
    expect((await get(`/${steps.join('')}outside.txt`)).body).not.toBe('outside');
  });
  await fc.assert(property, { seed: 1, numRuns: 150, examples: [[['..%2f']]] });
});

test.for([
  { host: 'other.test' },
  { host: '127.0.0.1.other.test' },
  { origin: 'http://other.test' },
  { origin: 'http://127.0.0.1:1' },
  { origin: 'null' },
])('refuses the header %o, even with the token', async (headers) => {
  expect((await get('/', { headers })).status).toBe(403);
  await expect(once(dial(server.token, headers), 'open')).rejects.toThrow('403');
});

test('works through a tunnel on another local port', async () => {
  const socket = dial(server.token, { host: 'localhost:9000', origin: 'http://localhost:9000' });
  expect((await next(socket)).type).toBe('welcome');
  socket.close();
});

test.for(['', 'wrong'])('the token "%s" reaches nothing', async (token) => {
  const socket = dial(token);
  const received = vi.fn();
  socket.on('message', received).on('open', () => socket.send(encode({ id: 1, name: 'chats.list', input: {} })));
  expect(await closeCode(socket)).toBe(4401);
  expect(received).not.toHaveBeenCalled();
  expect(core.request).not.toHaveBeenCalledWith('chats.list', {});
});

test('a single-use address admits once', async () => {
  const [, ticket] = server.singleUseUrl().split('#token=');
  const socket = dial(ticket);
  expect((await next(socket)).token).toBe(server.token);
  socket.close();
  expect(await closeCode(dial(ticket))).toBe(4401);
});

test('a malformed or oversized frame closes only its own socket', async () => {
  const bystander = await admitted();
  for (const [frame, code] of [
    ['text', 1007],
    [encode(null), 1007],
    [Uint8Array.of(0xc1), 1007],
    [new Uint8Array(1001), 1009],
  ]) {
    const socket = await admitted();
    socket.send(frame);
    expect(await closeCode(socket)).toBe(code);
  }
  core.request.mockRejectedValueOnce(new Error('Broken.'));
  bystander.send(encode({ id: 7, name: 'settings.get', input: {} }));
  expect(await next(bystander)).toMatchObject({ id: 7, outcome: { ok: false, failure: { message: 'Broken.' } } });
  bystander.close();
  await vi.waitFor(() => expect(listeners.size).toBe(0), 10_000);
});

test('a busy or impossible port is a clear error', async () => {
  await expect(startServer({ core, port })).rejects.toMatchObject({ code: 'port-in-use' });
  await expect(startServer({ core, port: 70_000 })).rejects.toMatchObject({ code: 'invalid-port' });
});
