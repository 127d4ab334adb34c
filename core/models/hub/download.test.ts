import { once } from 'node:events';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { temporaryFolder, tinyGguf } from '../fixtures.ts';
import { ModelLibrary } from '../library.ts';
import { type StandInHub, startHub } from './stand-in.ts';

const ID = 'acme/tiny';
const model = await tinyGguf();
const repositories = { [ID]: { 'tiny.gguf': model } };
let folder: string;
let hub: StandInHub;

beforeEach(async () => {
  folder = await temporaryFolder();
  hub = await startHub(repositories);
});
afterEach(async () => {
  await hub[Symbol.asyncDispose]();
  await rm(folder, { recursive: true });
});

const library = (env = {}) => new ModelLibrary({ folder, env: { HF_ENDPOINT: hub.url, ...env } });
const expectWholeModel = async (env = {}) =>
  expect((await readFile((await library(env).get(ID)).path)).equals(model)).toBe(true);
const ranges = () => hub.requests.filter(({ file }) => file).map(({ headers }) => headers.range);

/** Each fault answers one download; then the hub behaves. */
function misbehave(...faults) {
  hub.intercept = (request, response, content) => {
    const fault = content && faults.shift();
    fault?.(response, request);
    return Boolean(fault);
  };
}
const sendPart = (response, then = () => {}) =>
  response.writeHead(200, { 'content-length': model.length }).write(model.subarray(0, 40_000), then);
const cut = (response) => sendPart(response, () => setTimeout(() => response.destroy(), 100));
const status = (code, headers?) => (response) => response.writeHead(code, headers).end();

describe('a transfer', () => {
  test.each([
    ['is cut', cut],
    ['stalls', (response) => sendPart(response)],
    ['ends early', (response) => response.end(model.subarray(0, 40_000))],
  ])('that %s resumes where it stopped', async (_, fault) => {
    misbehave(fault);
    await expectWholeModel({ HF_HUB_DOWNLOAD_TIMEOUT: '0.5' });
    expect(ranges()).toEqual([undefined, 'bytes=40000-']);
  });

  test.each([
    ['ignores the range', (response) => response.end(model)],
    ['refuses the range', status(416)],
    ['sends another range', status(206, { 'content-range': 'bytes 7-9/10' })],
  ])('starts again when the server %s', async (_, fault) => {
    misbehave(cut, fault);
    await expectWholeModel();
  });

  test('outlasts a busy server', async () => {
    misbehave(status(503), status(429, { 'retry-after': '0' }));
    await expectWholeModel();
  });

  test('that failed is resumed by the next run, unless the file has changed', async () => {
    misbehave(cut, status(400), status(400));
    await expect(library().get(ID)).rejects.toThrow('HTTP 400');
    await expect(library().get(ID)).rejects.toThrow('HTTP 400');
    expect(ranges().at(-1)).toBe('bytes=40000-');
    expect(await library().locate(ID)).toBeUndefined();

    await using newer = await startHub({ [ID]: { 'tiny.gguf': await tinyGguf('newer') } });
    await library({ HF_ENDPOINT: newer.url }).get(ID);
    expect(newer.requests.map(({ headers }) => headers.range)).toEqual([undefined, undefined]);
  });

  test.each([
    ['wrong', Buffer.from(model).fill(1, 5000, 5001)],
    ['too many', Buffer.concat([model, model])],
  ])('of %s bytes is never installed', async (_, bytes) => {
    const corrupt = (response) => response.end(bytes);
    misbehave(corrupt, corrupt, corrupt);
    await expect(library().get(ID)).rejects.toMatchObject({ code: 'download-corrupt' });
    expect(await library().locate(ID)).toBeUndefined();
    await expectWholeModel();
  });
});

describe('a refusal names its cause', () => {
  const huge = [{ type: 'file', path: 'huge.gguf', size: 2 ** 52, oid: '0' }];
  test.each([
    [status(401), 'set HF_TOKEN'],
    [status(403), 'HTTP 403, so the hub or a filter on this network forbids it'],
    [status(404), 'not found'],
    [status(302, { location: '/again' }), 'redirects in a loop'],
    [status(429, { 'retry-after': '3600' }), 'HTTP 429'],
    [(response) => response.end('<html>Sign in</html>'), 'sign-in page'],
    [(response) => response.destroy(), 'the connection to 127.0.0.1'],
    [(response) => response.end(JSON.stringify(huge)), 'not enough disk space'],
  ])('%#', async (answer, cause) => {
    hub.intercept = (_, response) => Boolean(answer(response));
    await expect(library().get(ID)).rejects.toThrow(cause);
  });

  test.each([
    ['HF_HUB_OFFLINE', '1'],
    ['HF_ENDPOINT', 'mirror'],
    ['HF_HUB_DOWNLOAD_TIMEOUT', 'soon'],
    ['HF_TOKEN', 'two\nlines'],
    ['HTTPS_PROXY', 'ftp://127.0.0.1'],
  ])('%s=%j', async (name, value) => {
    await expect(library({ [name]: value }).get(ID)).rejects.toThrow(name);
    expect(hub.requests).toEqual([]);
  });
});

test('the token goes to the hub and not to where it redirects', async () => {
  await using storage = await startHub(repositories);
  misbehave((response, request) => response.writeHead(302, { location: storage.url + request.url }).end());
  await expectWholeModel({ HF_TOKEN: 'hf_test' });
  expect(hub.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer hf_test', 'Bearer hf_test']);
  expect(storage.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

const { private: key, cert } = await generate([{ name: 'commonName', value: 'hub' }], {
  keyType: 'ec',
  algorithm: 'sha256',
  extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
});

describe('behind a private authority', () => {
  let authority: string;
  beforeEach(async () => {
    await hub[Symbol.asyncDispose]();
    hub = await startHub(repositories, { key, cert });
    authority = join(folder, 'authority.pem');
    await writeFile(authority, cert);
  });

  async function startProxy() {
    const tunnels: string[] = [];
    const proxy = createServer().on('connect', (request, client) => {
      tunnels.push(request.url);
      const upstream = connect(Number(new URL(hub.url).port), '127.0.0.1').on('error', () => {});
      client.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    return { address: `127.0.0.1:${proxy.address().port}`, tunnels };
  }

  test('an unknown certificate is refused', () => expect(library().get(ID)).rejects.toThrow('SSL_CERT_FILE'));

  test.each(['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE'])('%s is trusted', (name) =>
    expectWholeModel({ CURL_CA_BUNDLE: join(folder, 'gone.pem'), [name]: authority }),
  );

  test('HTTPS_PROXY is used', async () => {
    const { address, tunnels } = await startProxy();
    await expectWholeModel({ SSL_CERT_FILE: authority, HTTPS_PROXY: address });
    expect(tunnels).toContain(new URL(hub.url).host);
  });

  test('NO_PROXY goes round it', async () => {
    const { address, tunnels } = await startProxy();
    await expectWholeModel({ SSL_CERT_FILE: authority, https_proxy: address, NO_PROXY: '127.0.0.1' });
    expect(tunnels).toEqual([]);
  });
});

test('HTTP_PROXY is used', async () => {
  await using proxy = await startHub(repositories);
  await expectWholeModel({ HTTP_PROXY: proxy.url });
  expect(proxy.requests).toHaveLength(2);
  expect(hub.requests).toEqual([]);
});
