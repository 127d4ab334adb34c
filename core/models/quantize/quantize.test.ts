import { globSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { addonProblem } from '../../engine/addon.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import { convertModel } from '../convert/convert.ts';
import { putFile, temporaryFolder, tinyGguf, tinyLlamaRepository } from '../fixtures.ts';
import { startHub } from '../hub/stand-in.ts';
import { ModelLibrary } from '../library.ts';
import { testModel } from '../testing.ts';

vi.mock('../../engine/addon.ts', { spy: true });

const REPOSITORY = 'HuggingFaceTB/SmolLM2-1.7B-Instruct';

let root: string;
let library: ModelLibrary;

beforeEach(async () => {
  root = await temporaryFolder();
  library = new ModelLibrary({ folder: join(root, 'models'), env: { HF_HUB_OFFLINE: '1' } });
});
afterEach(async () => {
  await library.close();
  await rm(root, { recursive: true });
});

const stored = () => globSync(['*/*', '.partial/*'], { cwd: library.folder }).map((path) => path.replace('\\', '/'));
const matrixTypes = async (path) =>
  new Set((await inspectModel(path)).tensors.flatMap(({ type, shape }) => (shape.length > 1 ? type : [])));

async function useHub(onChange) {
  const hub = await startHub({ [REPOSITORY]: tinyLlamaRepository() });
  onTestFinished(() => hub[Symbol.asyncDispose]());
  library = new ModelLibrary({ folder: library.folder, env: { HF_ENDPOINT: hub.url }, onChange });
}

test('a copy is listed, found and removed by its id, and is made once; no other model is touched', async () => {
  const path = join(root, 'llama.gguf');
  for (const [name, content] of Object.entries(tinyLlamaRepository())) await putFile(join(root, name), content);
  await convertModel({ name: 'llama', source: root, target: path });
  const before = await readFile(path);
  const totals = [];
  const copy = await library.quantize(path, 'Q4_K_M', { onProgress: (_, total) => totals.push(total) });
  expect(copy).toMatchObject({ id: 'llama:Q4_K_M', origin: 'copy', role: 'generate', state: 'ready' });
  expect(await matrixTypes(copy.path)).toEqual(new Set(['Q4_K', 'Q6_K']));
  expect(Math.abs(totals[0] - copy.bytes)).toBeLessThan(10_000);
  expect(await library.list()).toContainEqual(copy);
  expect([await library.get('Llama:q4_k_m'), await library.locate(copy.id)]).toEqual([copy, copy.path]);

  const onProgress = vi.fn();
  expect(await library.quantize(path, 'Q4_K_M', { onProgress })).toEqual(copy);
  expect(await library.quantize(copy.id, 'Q4_K_M', { onProgress })).toEqual(copy);
  expect(onProgress).not.toHaveBeenCalled();
  await expect(library.quantize(copy.id, 'Q8_0')).rejects.toThrow('already as small as Q8_0');

  const namesake = await putFile(join(root, 'elsewhere', 'Llama-F32.gguf'), before);
  expect((await library.quantize(namesake, 'Q4_K_M')).id).toBe('llama-2:Q4_K_M');

  await library.remove(copy.id);
  await expect(library.get(copy.id)).rejects.toThrow('There is no quantised copy llama:Q4_K_M');
  expect(stored().sort()).toEqual(['llama-2@q4_k_m/carrel-model.json', 'llama-2@q4_k_m/llama-2-Q4_K_M.gguf']);
  expect((await readFile(path)).equals(before)).toBe(true);
});

test('stopping halfway leaves nothing', async () => {
  const controller = new AbortController();
  const onProgress = (done) => done > 0 && controller.abort();
  const quantizing = library.quantize(await testModel('smollm2'), 'Q4_K_M', { signal: controller.signal, onProgress });
  await expect(quantizing).rejects.toMatchObject({ code: 'cancelled' });
  expect(stored()).toEqual([]);
});

test('what cannot be quantised says why, and leaves nothing', async () => {
  const notes = await putFile(join(root, 'notes.gguf'), 'no model');
  await expect(library.quantize(notes, 'Q4_0')).rejects.toThrow('not a GGUF');
  const strange = await putFile(join(root, 'strange.gguf'), await tinyGguf('odd', { 'general.architecture': 'loom' }));
  await expect(library.quantize(strange, 'Q4_0')).rejects.toThrow(/could not quantise odd: .*loom/);
  expect(stored()).toEqual([]);
});

test('the converted chat model of the catalogue ends as Q4_K_M, and nothing else is kept', async () => {
  const steps = new Set();
  await useHub(({ state, progress }) => steps.add(progress?.quantizing ? 'quantizing' : state));
  const model = await library.get(REPOSITORY);
  expect([model.id, ...steps]).toEqual(['smollm2-1.7b', 'downloading', 'converting', 'quantizing', 'ready']);
  expect(await matrixTypes(model.path)).toEqual(new Set(['Q4_K', 'Q6_K']));
  expect(stored()).toHaveLength(2);
});

test('without the engine it is installed as Q8_0, and quantising says what is missing', async () => {
  vi.mocked(addonProblem).mockReturnValue({ code: 'addon-missing', message: 'The engine is not built.' });
  onTestFinished(() => vi.mocked(addonProblem).mockReset());
  await useHub();
  expect(await matrixTypes((await library.get('smollm2-1.7b')).path)).toEqual(new Set(['Q8_0']));
  await expect(library.quantize('smollm2-1.7b', 'Q4_K_M')).rejects.toMatchObject({ code: 'addon-missing' });
});
