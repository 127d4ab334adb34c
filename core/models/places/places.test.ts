import { execFile } from 'node:child_process';
import { existsSync, globSync } from 'node:fs';
import { mkdir, rename, rm, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { packageRoot } from '../../base/paths.ts';
import { uint32 } from '../../gguf/write.ts';
import { findWriter } from '../choice/choose-model.ts';
import { pullIntoOllama, putFile, temporaryFolder, tinyGguf, tinySplitGguf } from '../fixtures.ts';
import { ModelLibrary } from '../library.ts';

const words = { 'tokenizer.ggml.tokens': ['a', 'b'] };
const writer = await tinyGguf('writer', words);
const embedder = await tinyGguf('embedder', { ...words, 'llama.pooling_type': uint32(1) });
const projector = await tinyGguf('projector', { 'general.architecture': 'clip' });

let root: string;
let env: Record<string, string>;
let library: ModelLibrary;
const at = (...names) => join(root, ...names);
const open = () => new ModelLibrary({ folder: at('models'), home: at('home'), env });

beforeEach(async () => {
  root = await temporaryFolder();
  env = { HOME: at('user'), USERPROFILE: at('user'), OLLAMA_MODELS: at('ollama') };
  library = open();
});
afterEach(() => rm(root, { recursive: true }));

async function scanned() {
  await library.places.scan();
  const files = (await library.list()).filter(({ origin }) => origin === 'file');
  return files.map(({ title, role, state }) => `${title} ${role} ${state}`);
}

test("LM Studio's folders are found, also when moved, and only writers are offered as such", async () => {
  const studio = at('user/.lmstudio/models/acme/One-GGUF');
  await putFile(join(studio, 'One-Q4_K_M.gguf'), writer);
  await putFile(join(studio, 'cut.gguf'), writer.subarray(0, 900));
  await putFile(join(studio, 'pictures.gguf'), await tinyGguf('flux'));
  await putFile(join(studio, 'tuning.gguf'), await tinyGguf('lora', { 'general.type': 'adapter' }));
  const refused = [
    [await putFile(join(studio, 'vision.gguf'), projector), 'projector'],
    [await putFile(at('user/.cache/lm-studio/models/a/b/Early.gguf'), embedder), 'search model'],
  ];
  await putFile(at('user/.lmstudio-home-pointer'), `${at('moved')}\n`);
  await putFile(at('moved/settings.json'), JSON.stringify({ downloadsFolder: at('big disk') }));
  for (const [index, part] of (await tinySplitGguf(2, words)).entries()) {
    await putFile(at(`big disk/a/b/Two-0000${index + 1}-of-00002.gguf`), part);
  }

  expect(await scanned()).toEqual([
    'Two generate ready',
    'One-Q4_K_M generate ready',
    'cut generate failed',
    'pictures generate failed',
    'Early embed ready',
  ]);
  for (const [path, reason] of refused) await expect(findWriter(library, path)).rejects.toThrow(reason);
  expect(existsSync(at('models'))).toBe(false);
});

test("Ollama's manifests name its blobs, and a name follows an update", async () => {
  delete env.OLLAMA_MODELS;
  const store = at('user/.ollama/models');
  const old = await pullIntoOllama(store, 'registry.ollama.ai/library/pocket/latest', writer);
  await pullIntoOllama(store, 'hf.co/acme/Other-GGUF/Q8_0', await tinyGguf('other', words));
  await putFile(join(store, 'manifests/registry.ollama.ai/library/torn/1b'), '{"layers": [');
  const elsewhere = { mediaType: 'application/vnd.ollama.image.model', digest: '../../../mine.gguf' };
  await putFile(join(store, 'manifests/registry.ollama.ai/library/odd/1b'), JSON.stringify({ layers: [elsewhere] }));

  expect(await library.locate('ollama:pocket')).toBe(old);
  expect((await library.list()).filter(({ place }) => place === store).map(({ id }) => id)).toEqual([
    'ollama:hf.co/acme/Other-GGUF:Q8_0',
    'ollama:pocket:latest',
  ]);
  const updated = await pullIntoOllama(store, 'registry.ollama.ai/library/pocket/latest', await tinyGguf('new', words));
  await rm(old);
  expect(await library.get('ollama:pocket:latest')).toMatchObject({ path: updated, title: 'pocket:latest' });
  await expect(library.remove('ollama:pocket:latest')).rejects.toMatchObject({ code: 'model-not-managed' });
  await expect(library.locate('ollama:absent')).rejects.toMatchObject({ code: 'model-missing' });
  expect(existsSync(updated)).toBe(true);
});

test('an added folder outlasts a restart and an unplugged drive, and nothing in it is ever deleted', async () => {
  const path = await putFile(at('drive/deep/er/Mine.GGUF'), writer);
  const gone = await putFile(at('drive/Gone.gguf'), writer);
  await symlink(at('drive'), at('drive/deep/loop'), 'junction');
  await library.places.add(at('drive'));
  await rm(gone);
  library = open();
  expect(await scanned()).toEqual(['Mine generate ready']);

  await rename(at('drive'), at('unplugged'));
  expect(await library.places.scan()).toEqual([{ path: at('drive'), problem: expect.stringContaining('plugged in') }]);
  await mkdir(at('drive'));
  expect(await scanned()).toEqual(['Mine generate missing']);
  await rm(at('drive'), { recursive: true });
  await rename(at('unplugged'), at('drive'));
  expect(await scanned()).toEqual(['Mine generate ready']);

  await expect(library.remove(path)).rejects.toMatchObject({ code: 'model-not-managed' });
  await library.places.forget(at('drive'));
  expect(await scanned()).toEqual([]);
  expect(existsSync(path)).toBe(true);
});

test('an added file is checked first, shows when it is missing, and is forgotten without being deleted', async () => {
  await expect(library.places.add(at('absent'))).rejects.toThrow('no file or folder');
  await expect(library.places.add(await putFile(at('notes.gguf'), 'words'))).rejects.toThrow('not a GGUF');
  const [kept, lost] = [await putFile(at('Kept.gguf'), writer), await putFile(at('Lost.gguf'), writer)];
  for (const path of [kept, lost, kept]) await library.places.add(path);
  await rm(lost);
  expect(await scanned()).toEqual(['Kept generate ready', 'Lost generate missing']);
  for (const path of [kept, lost]) await library.remove(path);
  expect(await scanned()).toEqual([]);
  expect(globSync('*.gguf', { cwd: root }).sort()).toEqual(['Kept.gguf', 'notes.gguf']);
});

test('the command line adds a place and lists its models', async () => {
  const carrel = async (...args) => {
    const variables = { ...process.env, ...env, CARREL_HOME: at('home'), CARREL_MODELS: at('models') };
    const command = [join(packageRoot, 'cli/main.ts'), 'models', ...args, '--json'];
    return JSON.parse((await promisify(execFile)(process.execPath, command, { cwd: root, env: variables })).stdout);
  };
  await putFile(at('mine/One.gguf'), writer);
  expect((await carrel('places', 'add', 'mine')).places).toMatchObject([{ models: [expect.stringMatching(/One/)] }]);
  const blob = await pullIntoOllama(at('ollama'), 'registry.ollama.ai/acme/pocket/1b', writer);
  expect((await carrel('list')).models.slice(-2)).toMatchObject([
    { id: 'ollama:acme/pocket:1b', path: blob },
    { title: 'One', state: 'ready' },
  ]);
});
