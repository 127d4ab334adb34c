import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FIRST_CANDIDATES } from '../models/fit/first-offers.ts';
import { putFile, temporaryFolder, tinyGguf } from '../models/fixtures.ts';
import { publish } from '../models/folder.ts';
import { startHub } from '../models/hub/stand-in.ts';
import { ModelLibrary } from '../models/library.ts';
import { openStore } from '../store/store.ts';
import { absentKeychain } from '../store/testing.ts';
import { FirstRun } from './first-run.ts';
import { SettingsStore } from './settings.ts';

const tiny = await tinyGguf();
const repositories = Object.fromEntries(
  FIRST_CANDIDATES.map(({ repository, quantization }) => [repository, { [`m-${quantization}.gguf`]: tiny }]),
);
const quick = { home: 'ram', tokensPerSecond: 20, firstTokenMs: 1000 };
const fits = Object.fromEntries(FIRST_CANDIDATES.map(({ id }) => [id, quick]));

let root, hub, store, models, settings, estimate, firstRun;

beforeEach(async () => {
  root = await temporaryFolder();
  hub = await startHub(repositories);
  store = await openStore({ home: join(root, 'home'), keychain: absentKeychain });
  models = new ModelLibrary({ folder: join(root, 'models'), env: { HF_ENDPOINT: hub.url } });
  settings = new SettingsStore(store.db);
  estimate = vi.fn(async () => ({ fits }));
  firstRun = new FirstRun({ models, settings, estimator: { estimate } });
});
afterEach(async () => {
  await models.close();
  store.close();
  await hub[Symbol.asyncDispose]();
  await rm(root, { recursive: true });
});

async function pretendInstalled(id) {
  await putFile(join(root, 'staged', 'm.gguf'), tiny);
  const files = [{ name: 'm.gguf', bytes: tiny.length }];
  return publish(models.folder, join(root, 'staged'), { id, role: 'generate', repository: id, files });
}

test('refusals are found from one byte each, and the first model that is served is put to use', async () => {
  const offers = await firstRun.offers();
  expect(hub.requests).toEqual([]);
  // One is forbidden outright, and one lists its files behind a gate.
  hub.intercept = ({ url }, response, content) => {
    if (url.includes('Qwen3-8B')) response.writeHead(403).end();
    else if (url.includes('Qwen3-4B') && content) response.writeHead(401, { 'x-error-code': 'GatedRepo' }).end();
    return response.writableEnded;
  };
  const served = await firstRun.firstServed(offers);
  expect(served.target).toBe('llama-3.2-3b');
  expect(hub.requests.flatMap(({ file, headers }) => (file ? headers.range : []))).toEqual(['bytes=0-0', 'bytes=0-0']);
  expect((await models.list()).filter(({ refused }) => refused)).toMatchObject([
    { id: 'qwen3-4b', error: expect.stringContaining('gated') },
    { id: 'qwen3-8b', error: expect.stringContaining('HTTP 403') },
  ]);

  await firstRun.take(served);
  expect([settings.get().target, await firstRun.needsWriter()]).toEqual(['llama-3.2-3b', false]);
  hub.intercept = undefined;
  await models.probe('qwen3-8b');
  expect(await models.list()).toContainEqual(expect.objectContaining({ id: 'qwen3-8b', state: 'absent' }));
});

test('a hub that cannot be used is no reason for a lesser model', async () => {
  hub.intercept = (_, response) => Boolean(response.end('<html>Sign in to the guest network</html>'));
  await expect(firstRun.firstServed(await firstRun.offers())).rejects.toThrow('A sign-in page');
  expect(hub.requests).toHaveLength(1);
});

test('a target that is chosen during the download stays, even the starter', async () => {
  const taking = firstRun.take({ target: 'qwen3-4b' });
  settings.set({ target: 'starter' });
  await taking;
  expect(settings.get().target).toBe('starter');
});

test.each([
  ['has', () => pretendInstalled('starter')],
  ['chose', () => settings.set({ target: 'starter' })],
])('whoever %s the starter keeps it, and nothing is measured', async (_, arrange) => {
  await arrange();
  await pretendInstalled('qwen3-8b');
  await firstRun.adopt();
  expect([settings.get().target, await firstRun.offers()]).toEqual(['starter', [{ target: 'starter' }]]);
  expect(estimate).not.toHaveBeenCalled();
});

test('a model from before its catalogue entry keeps its repository id, and spares a download', async () => {
  const id = 'HuggingFaceTB/SmolLM2-1.7B-Instruct';
  const { path } = await pretendInstalled(id);
  expect(await models.get(id.toLowerCase())).toMatchObject({ id, path, origin: 'hub' });
  expect(await models.locate('smollm2-1.7b')).toBeUndefined();
  await firstRun.adopt();
  expect(await models.locate(settings.get().target)).toBe(path);
  await models.remove(id);
  expect((await models.list()).filter(({ state }) => state !== 'absent')).toEqual([]);
  expect(hub.requests).toEqual([]);
});

test('a computer that cannot be measured still gets an offer, and is tried only once', async () => {
  estimate.mockRejectedValue(new Error('The estimate stopped unexpectedly.'));
  const offers = await firstRun.offers();
  expect([offers.at(-1), offers.some(({ fit }) => fit)]).toEqual([{ target: 'starter' }, false]);
  expect(await firstRun.offers()).toEqual(offers);
  expect(estimate).toHaveBeenCalledOnce();
});
