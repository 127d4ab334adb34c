import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import * as promises from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { Engine } from './engine.ts';
import { sideFileFolder } from './folders.ts';
import { layersOf } from './layers.ts';
import { runtime } from './llama/runtime.ts';
import { SideFile } from './side-file.ts';
import { SMALL_MODELS, writeRandomModel } from './testing/streaming-check.ts';

vi.mock('node:fs/promises', { spy: true });

const folder = mkdtempSync(join(tmpdir(), 'carrel side '));
const engine = new Engine(folder);
afterAll(async () => {
  await engine.close();
  rmSync(folder, { recursive: true });
});

const [LLAMA, QWEN] = SMALL_MODELS.map((spec) => ({ ...spec, type: 'IQ4_NL' }));
const building = { signal: new AbortController().signal, onProgress() {} };
const groupsOf = (file) => layersOf(file).map(({ dense }) => dense);
const filesUnder = (path) => readdirSync(path, { recursive: true }).filter((name) => name.includes('.bin'));

it('is built by one of two that want it at once, while the other waits', async () => {
  const file = await writeRandomModel(folder, { ...LLAMA, feedForward: 1024 });
  const elsewhere = join(folder, 'twice');
  const steps = [];
  const build = async (who) =>
    new SideFile(elsewhere, file, await runtime()).build(groupsOf(file), {
      ...building,
      onProgress: () => steps.push(who),
    });
  const [first, second] = await Promise.all([build('a'), build('b')]);
  expect([first, new Set(steps).size]).toEqual([second, 1]);
});

it('is built on request, follows the model, gives way when it cannot be written, and can be removed', async () => {
  const { path } = await writeRandomModel(folder, LLAMA);
  const setup = { weights: { target: path, memoryBytes: 0, device: 'cpu' }, cache: { contextSize: 64 } };
  const generate = async (given = setup) =>
    (await engine.generate({ setup: given, prompt: { raw: 'abc' }, seed: 1, maxTokens: 12 })).tokens;
  const resident = { ...setup, weights: { ...setup.weights, memoryBytes: undefined } };

  const offered = (await engine.plan(setup)).sideFile;
  expect(offered).toMatchObject({ enabled: false, bytesOnDisk: 0 });
  expect((await engine.repack(setup)).sideFile).toMatchObject({ enabled: true, bytesOnDisk: offered.bytes });
  const first = await generate();
  expect(first).toEqual(await generate(resident));

  await writeRandomModel(folder, { ...LLAMA, feedForward: 768 });
  const events = [];
  await engine.load(setup, { onEvent: (event) => events.push(event.type) });
  expect(events).toEqual(Array(7).fill('repack'));
  const second = await generate();
  expect(second).not.toEqual(first);
  expect(second).toEqual(await generate(resident));
  const root = sideFileFolder(folder, path);
  expect(filesUnder(root)).toHaveLength(7);

  const version = join(root, dirname(filesUnder(root)[0]));
  rmSync(version, { recursive: true });
  writeFileSync(version, '');
  expect((await engine.load(setup)).notes).toContainEqual(expect.stringContaining('side file is not used'));
  expect(await generate()).toHaveLength(12);

  expect(await engine.removeSideFile(path)).toBe(true);
  expect(existsSync(root)).toBe(false);
  await expect(engine.repack(resident)).rejects.toMatchObject({ code: 'nothing-to-repack' });
});

it('is not written for types that our kernels read as they are', async () => {
  const { path } = await writeRandomModel(folder, SMALL_MODELS[0]);
  const setup = { weights: { target: path, memoryBytes: 0, device: 'cpu' }, cache: { contextSize: 64 } };
  expect((await engine.plan(setup)).sideFile).toBeUndefined();
  const { sideFile, notes } = await engine.repack(setup);
  expect(sideFile).toMatchObject({ enabled: false, bytes: 0, bytesOnDisk: 0 });
  expect(notes).toContainEqual(expect.stringContaining('No side file is needed'));
  expect(existsSync(sideFileFolder(folder, path))).toBe(false);
});

it('is replaced for another CPU', async () => {
  const file = await writeRandomModel(folder, QWEN);
  const { addon } = await runtime();
  const builds = [];
  for (const cpuId of ['one', 'another']) {
    const sources = await new SideFile(folder, file, { addon, cpuId }).build(groupsOf(file), building);
    builds.push(sources.get('blk.0.attn_q.weight').file);
  }
  expect(builds.map((path) => existsSync(path))).toEqual([false, true]);
});

it.runIf(existsSync('/dev/full'))('names a disk that fills up, keeps no half layer, and resumes', async () => {
  const file = await writeRandomModel(folder, QWEN);
  const sideFile = new SideFile(folder, file, await runtime());
  const { open } = await vi.importActual('node:fs/promises');
  let layers = 0;
  vi.mocked(promises.open).mockImplementation((path, mode) =>
    open(mode === 'w' && ++layers === 3 ? '/dev/full' : path, mode),
  );
  await expect(sideFile.build(groupsOf(file), building)).rejects.toMatchObject({ code: 'disk-full' });
  expect(filesUnder(sideFileFolder(folder, file.path))).toHaveLength(2);
  await sideFile.build(groupsOf(file), building);
  expect(layers).toBe(3 + 5);
});
