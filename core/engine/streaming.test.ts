import { closeSync, mkdtempSync, openSync, rmSync, statSync, truncateSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { inspectModel } from '../gguf/inspect.ts';
import { int32, writeGguf } from '../gguf/write.ts';
import { capacityFor } from './capacity.ts';
import { layersOf, sumBytes } from './layers.ts';
import { LlamaModel } from './llama/model.ts';
import { runtime } from './llama/runtime.ts';
import { draftLoadOptions, loadOptions, sharedWithCopy, streamedToCpu } from './load-options.ts';
import { SideFile } from './side-file.ts';
import { randomModel } from './testing/random-model.ts';
import { logitsUnder, SMALL_MODELS, writeRandomModel } from './testing/streaming-check.ts';

const folder = mkdtempSync(join(tmpdir(), 'carrel stréam '));
afterAll(() => rmSync(folder, { recursive: true }));

const [LLAMA, , , , MIXTURE] = SMALL_MODELS;
const building = { signal: new AbortController().signal, onProgress() {} };
const expertsOfOneLayer = (file) => sumBytes(layersOf(file)[0].experts);

/** `homes` has a letter for each layer: r for RAM, d for disk. */
const placement = (homes, expertCacheBytes) => ({
  device: 'cpu',
  layers: [...homes].map((letter) => ({ home: letter === 'd' ? 'disk' : 'ram' })),
  expertCacheBytes,
});

async function open(file, where) {
  const model = await LlamaModel.load(file, loadOptions(file, where));
  onTestFinished(() => model.close());
  return { model, cache: await model.open(capacityFor(model.facts, 512, 0, 512)) };
}

describe.each(SMALL_MODELS)('streamed logits equal resident ones for $architecture', (spec) => {
  const placements = (file) => {
    const cache = spec.experts && expertsOfOneLayer(file);
    return [
      placement('rdrrdrd', cache),
      placement('ddddddd', cache),
      { ...placement('ddrdddd', cache && 4 * cache), ringLayers: 4 },
    ];
  };

  it('from the model’s own file', async () => {
    const file = await writeRandomModel(folder, spec);
    const resident = await logitsUnder(file, {});
    expect(new Set(resident.logits).size).toBeGreaterThan(2000);
    for (const where of placements(file)) {
      const streamed = await logitsUnder(file, loadOptions(file, where));
      expect(streamed.bytesRead).toBeGreaterThan(0);
      expect(streamed.logits).toEqual(resident.logits);
    }
  });

  it('from the side file', async () => {
    const file = await writeRandomModel(folder, { ...spec, type: 'IQ4_NL' });
    const resident = await logitsUnder(file, {});
    const sideFile = new SideFile(folder, file, await runtime());
    for (const where of placements(file)) {
      const repacked = await sideFile.build(streamedToCpu(file, where), building);
      expect(repacked.size).toBeGreaterThan(0);
      expect((await logitsUnder(file, loadOptions(file, where, repacked))).logits).toEqual(resident.logits);
    }
  });
});

it('a copy of the target borrows its resident layers, and outlasts it', async () => {
  const file = await writeRandomModel(folder, LLAMA);
  const where = placement('rdrrdrd');
  const lender = await LlamaModel.load(file, loadOptions(file, where));
  const shared = sharedWithCopy(file, where);
  expect(shared).toHaveLength(4 * layersOf(file)[0].dense.length);
  const borrowing = logitsUnder(file, { ...draftLoadOptions(new Map(), 'cpu', shared), lender });
  await new Promise((resolve) => setImmediate(resolve));
  lender.close();
  expect((await borrowing).logits).toEqual((await logitsUnder(file, {})).logits);
});

it('streams a model that is split over several files', async () => {
  const { metadata, tensors } = randomModel(LLAMA);
  const uint16 = (value) => ({ type: 'uint16', value });
  const parts = [tensors.slice(0, 15), tensors.slice(15, 40), tensors.slice(40)];
  const pathOf = (index) => join(folder, `split-0000${index + 1}-of-00003.gguf`);
  for (const [index, part] of parts.entries()) {
    const split = { 'split.no': uint16(index), 'split.count': uint16(3), 'split.tensors.count': int32(tensors.length) };
    await writeGguf(pathOf(index), { metadata: { ...(index === 0 && metadata), ...split }, tensors: part });
  }
  const whole = await logitsUnder(await writeRandomModel(folder, LLAMA), { repack: false });
  const file = await inspectModel(pathOf(1));
  const streamed = await logitsUnder(file, { ...loadOptions(file, placement('ddddddd')), repack: false });
  expect(streamed.logits).toEqual(whole.logits);
});

describe('a mixture of experts', () => {
  const wide = { ...MIXTURE, width: 512, experts: { count: 16, used: 2 } };
  const bytesOf = async (cache, tokens) => {
    const before = cache.cost.bytesRead;
    await cache.read(tokens);
    return cache.cost.bytesRead - before;
  };

  it('reads only the experts that a token routes to', async () => {
    const file = await writeRandomModel(folder, wide);
    const { cache } = await open(file, placement('rrrrrrr', expertsOfOneLayer(file)));
    const routed = (7 * expertsOfOneLayer(file) * 2) / 16;
    const read = await bytesOf(cache, [300]);
    expect(read).toBeGreaterThanOrEqual(routed);
    expect(read).toBeLessThan(1.1 * routed);
  });

  it('keeps the most used experts, not the latest', async () => {
    const file = await writeRandomModel(folder, wide);
    const { cache } = await open(file, placement('rrrrrrr', 1.5 * expertsOfOneLayer(file)));
    for (let turn = 0; turn < 8; turn++) await cache.read([300]);
    for (const token of [310, 320, 330, 340]) expect(await bytesOf(cache, [token])).toBeGreaterThan(0);
    expect(await bytesOf(cache, [300])).toBe(0);
  });
});

describe.each([
  ['layers', LLAMA, () => placement('ddddddd')],
  ['experts', MIXTURE, (file) => placement('rrrrrrr', expertsOfOneLayer(file))],
])('faults while streaming %s', (_, spec, where) => {
  const overwrite = (path) => {
    const handle = openSync(path, 'r+');
    writeSync(handle, Buffer.alloc(4096), 0, 4096, statSync(path).size >> 1);
    closeSync(handle);
  };

  it.each([
    ['cut short', (path) => truncateSync(path, statSync(path).size >> 1)],
    ['overwritten', overwrite],
  ])('a file that is %s fails the pass, and gives no logits', async (_name, damage) => {
    const file = await writeRandomModel(folder, spec);
    const { cache } = await open(file, where(file));
    await cache.read([300, 301]);
    damage(file.path);
    await expect(cache.read([300, 301, 302])).rejects.toMatchObject({
      code: 'model-changed',
      message: expect.stringContaining(file.path),
    });
  });

  it('a pass that is stopped at any moment leaves the next one right', async () => {
    const file = await writeRandomModel(folder, spec);
    const { model, cache } = await open(file, where(file));
    const expected = (await cache.read([300])).top(5);
    const long = Array.from({ length: 500 }, (_token, index) => 3 + index);
    let stopped = 0;
    for (const delay of [0, 1, 3, 6, 10, 20]) {
      const pass = cache.read(long).catch((error) => error);
      await new Promise((resolve) => setTimeout(resolve, delay));
      model.native.setCancelled(true);
      if ((await pass).code === 'cancelled') stopped++;
      model.native.setCancelled(false);
      expect((await cache.read([300])).top(5)).toEqual(expected);
    }
    expect(stopped).toBeGreaterThan(0);
  });
});

it.runIf(process.platform === 'linux')('reports a read error with its cause', async () => {
  const file = await writeRandomModel(folder, LLAMA);
  const options = loadOptions(file, placement('rdrdrdr'));
  // A folder opens like a file, and fails every read.
  options.streaming.fromDisk[1].weights[0].file = folder;
  await expect(logitsUnder(file, options)).rejects.toMatchObject({
    code: 'read-failed',
    message: expect.stringContaining('Is a directory'),
  });
});
