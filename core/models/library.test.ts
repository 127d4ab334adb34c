import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, globSync } from 'node:fs';
import { mkdir, readFile, rm, truncate, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { inspectModel } from '../gguf/inspect.ts';
import { CATALOGUE } from './catalogue.ts';
import { temporaryFolder, tinyGguf, tinyGpt2Repository, tinySplitGguf } from './fixtures.ts';
import { type StandInHub, startHub } from './hub/stand-in.ts';
import { ModelLibrary, STARTER_SET } from './library.ts';
import type { ModelInfo } from './types.ts';

const tiny = await tinyGguf();
const [partOne, partTwo] = await tinySplitGguf(2);
const chatModels = CATALOGUE.filter(({ quantization }) => quantization);
const repositories = {
  'acme/tiny': { 'tiny.gguf': tiny },
  'acme/many': {
    'mmproj-Q4_K_M.gguf': tiny,
    'many-IQ4_K_M.gguf': tiny,
    'many-Q8_0.gguf': tiny,
    'many-v1.Q4_K_M.gguf': tiny,
    'Q6_K/many-Q6_K-00002-of-00002.gguf': partTwo,
    'Q6_K/many-Q6_K-00001-of-00002.gguf': partOne,
    'many-Q2_K-00001-of-00002.gguf': partOne,
  },
  'acme/names': { '../../../up.gguf': tiny, '..\\..\\up.gguf': tiny, 'deep/er/C:my model?.gguf': tiny },
  'acme/junk': { 'junk.gguf': Buffer.from('no model') },
  'acme/empty': { 'README.md': Buffer.from('hello') },
  'acme/projected': { ...tinyGpt2Repository(), '2_Dense/model.safetensors': tiny },
  'acme/falcon': tinyGpt2Repository({ model_type: 'falcon' }),
  'acme/wrong-shape': tinyGpt2Repository({ n_embd: 4 }),
  'acme/cut': {
    ...tinyGpt2Repository(),
    'model.safetensors': tinyGpt2Repository()['model.safetensors'].subarray(0, -4),
  },
  'openai-community/gpt2': tinyGpt2Repository(),
  ...Object.fromEntries(
    chatModels.map(({ repository, quantization }) => [
      repository,
      { 'm-Q5_0.gguf': tiny, [`m-${quantization}.gguf`]: tiny },
    ]),
  ),
};

let root: string;
let folder: string;
let hub: StandInHub;
let library: ModelLibrary;
let changes: ModelInfo[];

beforeEach(async () => {
  root = await temporaryFolder();
  folder = join(root, 'models');
  hub = await startHub(repositories);
  changes = [];
  library = new ModelLibrary({ folder, env: { HF_ENDPOINT: hub.url }, onChange: (model) => changes.push(model) });
});
afterEach(async () => {
  await library.close();
  await hub[Symbol.asyncDispose]();
  await rm(root, { recursive: true });
});

const listed = async (id) => (await library.list()).find((model) => model.id === id);
const downloads = () => hub.requests.filter(({ file }) => file);
const storedFiles = () =>
  globSync(['*/*', '.partial/*/*/*'], { cwd: folder })
    .map((path) => basename(path))
    .sort();

/** Holds the next download after its first 40,000 bytes. Resolves, once they are on disk, to a way to send the rest. */
async function holdDownload() {
  const { promise, resolve } = Promise.withResolvers();
  hub.intercept = (_, response, content) => {
    if (!content) return false;
    hub.intercept = undefined;
    response.write(content.subarray(0, 40_000));
    resolve(() => response.end(content.subarray(40_000)));
    return true;
  };
  const release = await promise;
  const partial = () => readFile(join(folder, globSync('.partial/*/*/*', { cwd: folder })[0]));
  await vi.waitUntil(async () => (await partial()).length === 40_000, 30_000);
  return release;
}

function getInOtherProcess(id) {
  const script = `const [, url, folder, id] = process.argv;
    await new (await import(url)).ModelLibrary({ folder }).get(id);`;
  const args = ['--input-type=module', '-e', script, new URL('./library.ts', import.meta.url).href, folder, id];
  const child = spawn(process.execPath, args, { env: { HF_ENDPOINT: hub.url }, stdio: 'inherit' });
  onTestFinished(() => void child.kill());
  return child;
}

test('listing and locating use no network and write nothing', async () => {
  const models = await library.list();
  expect(STARTER_SET.toSorted()).toEqual(['embedder', 'reranker', 'starter', 'starter-draft']);
  expect(models.every(({ state }) => state === 'absent')).toBe(true);
  expect(models.map(({ id }) => id)).toEqual(expect.arrayContaining(models.flatMap(({ draft }) => draft ?? [])));
  expect(await library.locate('acme/tiny')).toBeUndefined();
  expect(hub.requests).toEqual([]);
  expect(existsSync(folder)).toBe(false);
});

test('safetensors are converted and then removed, and a repository id is its catalogue name', async () => {
  const model = await library.get('OpenAI-Community/gpt2');
  expect(model).toMatchObject({ id: 'gpt2', state: 'ready', draft: 'distilgpt2' });
  expect([...new Set(changes.map(({ state }) => state))]).toEqual(['downloading', 'converting', 'ready']);
  expect(storedFiles()).toEqual(['carrel-model.json', 'gpt2.gguf']);
  expect(await listed('gpt2')).toEqual(model);

  const { tensors, metadata } = await inspectModel(model.path);
  const { offset, bytes, shape } = tensors.find(({ name }) => name === 'blk.0.attn_qkv.weight');
  const stored = new Float32Array(
    Uint8Array.from((await readFile(model.path)).subarray(offset, offset + bytes)).buffer,
  );
  expect([shape, [...stored]]).toEqual([
    [2, 6],
    [0, 6, 1, 7, 2, 8, 3, 9, 4, 10, 5, 11],
  ]);
  expect(metadata['tokenizer.ggml.tokens']).toEqual(['a', 'b', 'ab', '[PAD3]']);

  hub.requests.length = 0;
  expect(await library.get('gpt2')).toEqual(model);
  expect(await library.locate('https://huggingface.co/openai-community/gpt2')).toBe(model.path);
  expect(hub.requests).toEqual([]);
});

test.each(chatModels)('$id fetches its $quantization file', async ({ id, repository, quantization }) => {
  const { path } = await library.get(id);
  expect(basename(path)).toBe(`m-${quantization}.gguf`);
  expect(await library.locate(`${repository}:${quantization}`)).toBe(path);
  expect(await library.locate(`${repository}:Q5_0`)).toBeUndefined();
});

test.each([
  ['acme/many', ['many-v1.Q4_K_M.gguf']],
  ['acme/many:q8_0', ['many-Q8_0.gguf']],
  ['acme/many:Q6_K', ['many-Q6_K-00001-of-00002.gguf', 'many-Q6_K-00002-of-00002.gguf']],
  ['acme/names', ['C_my_model_.gguf']],
])('%s installs %j', async (id, names) => {
  const model = await library.get(id);
  expect(basename(model.path)).toBe(names[0]);
  expect(storedFiles()).toEqual([...names, 'carrel-model.json'].sort());
  expect(globSync('*', { cwd: root })).toEqual(['models']);
  expect(await listed(model.id)).toEqual(model);
});

test.each([
  ['acme/many:Q3_K', 'It has IQ4_K_M, Q2_K, Q4_K_M, Q6_K, Q8_0'],
  ['acme/many:Q2_K', 'lacks a part'],
  ['acme/junk', 'not a GGUF'],
  ['acme/empty', 'neither GGUF files nor safetensors'],
  ['acme/projected', 'projection layer'],
  ['acme/falcon', 'it is a falcon model'],
  ['acme/wrong-shape', 'wte.weight is 4×2'],
  ['acme/cut', 'not a whole safetensors file'],
])('%s fails with its reason and leaves nothing', async (id, reason) => {
  await expect(library.get(id)).rejects.toThrow(reason);
  expect(await listed(id)).toMatchObject({ state: 'failed', error: expect.stringContaining(reason) });
  expect(storedFiles()).toEqual([]);
});

test('another family is refused before its weights are fetched', async () => {
  await expect(library.get('acme/falcon')).rejects.toMatchObject({ code: 'model-unsupported' });
  expect(downloads().map(({ file }) => file)).toEqual(['config.json']);
});

test.each(['', 'nonsense', 'a/b/c', 'a/..', 'a--b/c', 'a/b?x', 'a/b:../c', 'a\0b'])('%j is no model', async (id) => {
  await expect(library.get(id)).rejects.toMatchObject({ code: 'model-unknown' });
  expect(hub.requests).toEqual([]);
});

test('callers share one download, which outlives one that gives up', async () => {
  const controller = new AbortController();
  const first = library.get('acme/tiny', { signal: controller.signal });
  const second = library.get('acme/tiny');
  const release = await holdDownload();
  expect(await listed('acme/tiny')).toMatchObject({ state: 'downloading' });
  expect(await library.locate('acme/tiny')).toBeUndefined();
  controller.abort();
  await expect(first).rejects.toMatchObject({ name: 'AbortError' });
  release();
  expect(await second).toMatchObject({ state: 'ready' });
  expect(downloads()).toHaveLength(1);
});

test('a cancelled download resumes', async () => {
  const outcome = library.get('acme/tiny').catch((error) => error);
  await holdDownload();
  const cancelling = library.cancel('acme/tiny');
  const again = library.get('acme/tiny');
  await cancelling;
  expect(await outcome).toMatchObject({ code: 'cancelled' });
  expect(await again).toMatchObject({ state: 'ready' });
  expect(downloads().at(-1).headers.range).toBe('bytes=40000-');
});

test.each(['acme/tiny', 'qwen3-4b'])('%s is still paused after a restart, and then resumes', async (id) => {
  const outcome = library.get(id).catch((error) => error);
  await holdDownload();
  await library.close();
  await outcome;
  const paused = { id, state: 'paused', progress: { done: 40_000, total: tiny.length } };
  expect(changes.at(-1)).toMatchObject(paused);

  library = new ModelLibrary({ folder, env: { HF_ENDPOINT: hub.url }, onChange: (model) => changes.push(model) });
  expect(await listed(id)).toMatchObject(paused);
  expect(await library.locate(id)).toBeUndefined();
  changes.length = 0;
  await library.get(id);
  expect(downloads().at(-1).headers.range).toBe('bytes=40000-');
  expect(Math.min(...changes.flatMap(({ progress }) => progress?.done ?? []))).toBe(40_000);
  expect(globSync('.partial/*', { cwd: folder })).toEqual([]);
});

test('a paused download that another process finishes is announced, once', async () => {
  const outcome = library.get('acme/tiny').catch((error) => error);
  await holdDownload();
  await library.cancel('acme/tiny');
  await outcome;
  await new ModelLibrary({ folder, env: { HF_ENDPOINT: hub.url } }).get('acme/tiny');
  changes.length = 0;
  await library.get('acme/tiny');
  await library.get('acme/tiny');
  expect(changes).toMatchObject([{ state: 'ready' }]);
});

test('a paused download whose bytes were spoiled starts again', async () => {
  const outcome = library.get('acme/tiny').catch((error) => error);
  await holdDownload();
  await library.cancel('acme/tiny');
  await outcome;
  await writeFile(join(folder, globSync('.partial/*/*/*', { cwd: folder })[0]), Buffer.alloc(40_000));
  expect((await readFile((await library.get('acme/tiny')).path)).equals(tiny)).toBe(true);
  expect(downloads().map(({ headers }) => headers.range)).toEqual([undefined, 'bytes=40000-', undefined]);
});

test('a second process waits for the first and does not download again', async () => {
  const exit = once(getInOtherProcess('acme/tiny'), 'exit');
  const release = await holdDownload();
  await expect(library.remove('acme/tiny')).rejects.toMatchObject({ code: 'model-busy' });
  const waiting = library.get('acme/tiny');
  await vi.waitUntil(() => changes.length > 0, 30_000);
  release();
  expect(await waiting).toMatchObject({ state: 'ready' });
  expect(await exit).toEqual([0, null]);
  expect(downloads()).toHaveLength(1);
});

test('the download of a killed process is taken over', async () => {
  const child = getInOtherProcess('acme/tiny');
  await holdDownload();
  const waiting = library.get('acme/tiny');
  child.kill('SIGKILL');
  expect((await readFile((await waiting).path)).equals(tiny)).toBe(true);
  expect(downloads().at(-1).headers.range).toBe('bytes=40000-');
});

test('a model that was cut short is absent, and getting it repairs it', async () => {
  const { path } = await library.get('acme/tiny');
  await truncate(path, 100);
  expect(await library.locate('acme/tiny')).toBeUndefined();
  await library.get('acme/tiny');
  expect((await readFile(path)).equals(tiny)).toBe(true);
});

test('removing stops a download and deletes only what Carrel wrote', async () => {
  const { path } = await library.get('acme/tiny');
  await writeFile(join(path, '..', 'notes.txt'), 'mine');
  await library.remove(path);
  const outcome = library.get('acme/many').catch((error) => error);
  await holdDownload();
  await library.remove('acme/many');
  expect(await outcome).toMatchObject({ code: 'cancelled' });
  expect(storedFiles()).toEqual(['notes.txt']);
  expect(changes.at(-1).state).toBe('absent');
});

test("a user's own file is used in place and never deleted", async () => {
  const path = join(root, 'mine.gguf');
  await expect(library.locate(path)).rejects.toMatchObject({ code: 'model-missing' });
  await writeFile(path, tiny);
  expect(await library.get(path)).toMatchObject({ id: path, path, title: 'tiny', state: 'ready' });
  await expect(library.remove(join(folder, '..', 'mine.gguf'))).rejects.toMatchObject({ code: 'model-not-managed' });
  expect(await library.locate(path)).toBe(path);
});

test('files put in the model folder are listed, and a broken one says why', async () => {
  await mkdir(folder);
  const [good, bad] = [join(folder, 'good.gguf'), join(folder, 'bad.gguf')];
  await Promise.all([writeFile(good, tiny), writeFile(bad, tiny.subarray(0, 500))]);
  expect(await listed(good)).toMatchObject({ state: 'ready', path: good });
  expect(await listed(bad)).toMatchObject({ state: 'failed', error: expect.stringContaining('truncated') });
  await library.remove(bad);
  expect(await listed(bad)).toBeUndefined();
});

test('a model folder that cannot be made is named', async () => {
  await writeFile(folder, '');
  await expect(library.get('acme/tiny')).rejects.toMatchObject({ code: 'folder-unwritable' });
});
