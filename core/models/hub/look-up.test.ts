import { globSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { openCarrel } from '../../app/carrel.ts';
import { call } from '../../app/testing/client.ts';
import { temporaryFolder, tinyGguf, tinySplitGguf } from '../fixtures.ts';
import { folderName } from '../folder.ts';
import { ModelLibrary } from '../library.ts';
import { parseReference } from '../model-id.ts';
import { testModel } from '../testing.ts';
import { lookUp, readHeaders } from './look-up.ts';
import { quantizationsOf, tagOf } from './quantizations.ts';
import { selectFiles } from './select.ts';
import { startHub } from './stand-in.ts';

const tiny = await tinyGguf();
const [partOne, partTwo] = await tinySplitGguf(2);
const smollm2 = readFileSync(await testModel('smollm2'));
const root = await temporaryFolder();
const hub = await startHub({
  'acme/many': {
    'README.md': tiny,
    'mmproj-F16.gguf': tiny,
    'many-1.5B.q4_k_m.gguf': tiny,
    'many-7B.q4_k_m (new).gguf': tiny,
    'BF16/many-1.5B-BF16-00002-of-00002.gguf': partTwo,
    'BF16/many-1.5B-BF16-00001-of-00002.gguf': partOne,
    'many-1.5B-Q2_K-00001-of-00002.gguf': partOne,
  },
  'acme/real': { 'real-Q8_0.gguf': smollm2, 'real-F16.gguf': tiny },
  'acme/split': { 's-00001-of-00002.gguf': partOne, 's-00002-of-00002.gguf': partTwo },
  'acme/none': { 'README.md': tiny },
});
const library = new ModelLibrary({ folder: join(root, 'models'), env: { HF_ENDPOINT: hub.url } });
const options = { ...library.hub, signal: new AbortController().signal };

beforeEach(() => {
  hub.requests.length = 0;
  hub.intercept = undefined;
});
afterAll(async () => {
  await hub[Symbol.asyncDispose]();
  await rm(root, { recursive: true });
});

test('each whole model of a repository is listed once, under an id that fetches it', async () => {
  const { files } = await lookUp('acme/many', options);
  expect(files.map(({ id, parts, bytes, suggested }) => [id, parts, bytes, suggested])).toEqual([
    ['acme/many:Q4_K_M', 1, tiny.length, true],
    ['acme/many:MANY-7B.Q4_K_M__NEW_', 1, tiny.length, false],
    ['acme/many:BF16', 2, partOne.length + partTwo.length, false],
  ]);
  expect(hub.requests.filter(({ file }) => file)).toEqual([]);
  expect(basename((await library.get(files[1].id)).path)).toBe('many-7B.q4_k_m__new_.gguf');
});

test.each([
  [' https://huggingface.co/acme/many/ ', 'Q4_K_M'],
  ['huggingface.co/acme/many/tree/main/BF16?not-for-all-audiences=true', 'Q4_K_M'],
  ['hf.co/acme/many:bf16', 'BF16'],
  ['https://huggingface.co/acme/many/blob/main/BF16/many-1.5B-BF16-00002-of-00002.gguf', 'BF16'],
  ['https://hf.co/acme/many/resolve/main/many-7B.q4_k_m%20(new).gguf?download=true', 'MANY-7B.Q4_K_M__NEW_'],
])('%s suggests %s', async (address, tag) => {
  const { files } = await lookUp(address, options);
  expect(files.find(({ suggested }) => suggested).id).toBe(`acme/many:${tag}`);
});

test.each([
  ['two words', 'not a Hugging Face repository'],
  ['/models/mine.gguf', 'not a Hugging Face repository'],
  ['ftp://127.0.0.1/acme/many', 'not a Hugging Face repository'],
  ['https://huggingface.co/acme/many/blob/v2/many.gguf', 'main branch only'],
  ['acme/none', 'no model in GGUF files'],
  ['acme/absent', 'not found'],
])('%s is refused', (name, reason) => expect(lookUp(name, options)).rejects.toThrow(reason));

test('whatever a file is called, its id selects it, and its folder and name stay inside the model folder', () => {
  const piece = fc.constantFrom('..', '.', '/', '\\', ':', '-', ' ', 'Q4_0', 'nul', 'é', '%2e', '.gguf', '\0', 'a');
  const paths = fc.array(piece, { maxLength: 8 }).map((pieces) => `${pieces.join('')}.gguf`);
  const check = (path) => {
    const listing = [{ path }];
    const offered = quantizationsOf(listing);
    for (const each of offered) {
      const reference = parseReference(`acme/odd:${tagOf(offered, each)}`);
      const [file] = selectFiles(reference, listing).files;
      expect(file.path).toBe(path);
      expect(dirname(dirname(join(root, folderName(reference.id), file.name)))).toBe(root);
      expect(file.name).toMatch(/^(?!nul\.)[\w.+-]+$/);
    }
  };
  fc.assert(fc.property(paths, check), { seed: 1, numRuns: 500 });
});

test('one header is read for all quantisations, by range, also from a server that ignores ranges', async () => {
  const [{ header, sizes }] = await readHeaders('acme/real', options);
  expect(header.metadata['llama.block_count']).toBe(30);
  expect(sizes).toEqual({ 'acme/real:Q8_0': smollm2.length, 'acme/real:F16': tiny.length });
  expect(hub.requests.filter(({ file }) => file).map(({ headers }) => headers.range)).toEqual(['bytes=0-4194303']);

  hub.intercept = (_, response, content) => Boolean(content && response.end(content));
  const [split] = await readHeaders('acme/split', options);
  expect(split.header.tensors.map(({ name }) => name)).toEqual(['part1.weight', 'part2.weight']);
});

test('a saved token opens a gate, and reaches no window, file, redirect or other hub', async () => {
  const TOKEN = 'hf_NotForAnyoneElse';
  await using storage = await startHub({ 'acme/many': { 'many-1.5B.q4_k_m.gguf': tiny } });
  hub.intercept = ({ headers, url }, response, content) => {
    if (!content) return false;
    if (headers.authorization === `Bearer ${TOKEN}`) response.writeHead(302, { location: storage.url + url }).end();
    else response.writeHead(headers.authorization ? 403 : 401, { 'x-error-code': 'GatedRepo' }).end();
    return true;
  };
  const env = { HF_ENDPOINT: hub.url, HF_HUB_OFFLINE: '', HF_TOKEN: '', no_proxy: '*', CARREL_KEYCHAIN: 'off' };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const home = join(root, 'home');
  const core = await openCarrel({ paths: { home, models: join(home, 'models') } });
  onTestFinished(() => core.close().finally(vi.unstubAllEnvs));
  const seen = [];
  core.subscribe((event) => seen.push(event));
  const get = () => call(core, 'models.get', { model: 'acme/many' });

  await expect(get()).rejects.toThrow(`Sign in at ${hub.url}/acme/many and accept its terms`);
  await expect(call(core, 'models.setToken', { token: 'two words' })).rejects.toMatchObject({ code: 'bad-token' });
  await call(core, 'models.setToken', { token: 'hf_other' });
  await expect(get()).rejects.toThrow('your access token does not open it');
  expect(await call(core, 'models.setToken', { token: ` ${TOKEN}\n` })).toBe('saved');
  seen.push(await get(), await call(core, 'settings.get'), await call(core, 'models.list'));

  vi.stubEnv('HF_ENDPOINT', storage.url);
  await call(core, 'models.lookUp', { repository: 'acme/many' });
  expect(storage.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  expect(JSON.stringify(seen)).not.toContain(TOKEN);
  const files = globSync('**', { cwd: home, withFileTypes: true }).filter((entry) => entry.isFile());
  expect(files.filter(({ parentPath, name }) => readFileSync(join(parentPath, name)).includes(TOKEN))).toEqual([]);
  expect(files.map(({ name }) => name)).toEqual(expect.arrayContaining(['carrel.log', 'network.jsonl']));
});
