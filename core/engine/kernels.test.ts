import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it, vi } from 'vitest';
import { realEncoders } from '../search/testing.ts';
import { bindAddon } from './kernels.ts';
import { layersOf } from './layers.ts';
import { runtime } from './llama/runtime.ts';
import { draftLoadOptions } from './load-options.ts';
import { logitsUnder, SMALL_MODELS, writeRandomModel } from './testing/streaming-check.ts';

const folder = mkdtempSync(join(tmpdir(), 'carrel kernels '));
beforeAll(runtime);
afterEach(() => {
  vi.unstubAllEnvs();
  bindAddon();
});
afterAll(() => rmSync(folder, { recursive: true }));

/** The distance between what `work` gives on our kernels and on llama.cpp's, as a share of its size. */
async function distanceFromStock(work) {
  const ours = await work();
  vi.stubEnv('CARREL_KERNELS', 'none');
  expect(bindAddon()).toBe('none');
  const stock = await work();
  return Math.hypot(...ours.map((value, at) => value - stock[at])) / Math.hypot(...stock);
}

const [LLAMA, , GEMMA, , MIXTURE] = SMALL_MODELS;

it.each([
  ...['Q4_0', 'Q8_0', 'Q4_K', 'Q5_K', 'Q6_K'].map((type) => [type, 'llama', LLAMA]),
  ['Q4_K', 'a sliding window', GEMMA],
  ['Q4_K', 'experts', { ...MIXTURE, experts: { count: 2, used: 2 } }],
])('agrees with llama.cpp on %s as it quantises it, with %s', async (type, _, spec) => {
  const file = await writeRandomModel(folder, { ...spec, layers: 2 });
  const matrices = layersOf(file).flatMap(({ dense, experts }) => [...dense, ...experts]);
  const conversions = new Map(matrices.filter((each) => each.type === 'Q4_0').map((tensor) => [tensor, type]));
  const distance = await distanceFromStock(
    async () => (await logitsUnder(file, draftLoadOptions(conversions, 'cpu'))).logits,
  );
  // Not zero, or else the same kernels ran twice.
  expect(distance).toBeGreaterThan(0);
  expect(distance).toBeLessThan(0.04);
});

it('serves the search models too', async () => {
  const distance = await distanceFromStock(async () => {
    const encoders = realEncoders();
    const [vector] = await encoders.embed(['The ferry leaves at nine.']).finally(() => encoders.close());
    return [...vector];
  });
  expect(distance).toBeGreaterThan(0);
  expect(distance).toBeLessThan(0.04);
});

it('refuses kernels that this processor cannot run, and names those that it can', () => {
  vi.stubEnv('CARREL_KERNELS', process.arch === 'x64' ? 'neon' : 'avx2');
  expect(bindAddon).toThrow(
    expect.objectContaining({ code: 'bad-setting', message: expect.stringMatching(/can use: \w+, .*none\.$/) }),
  );
});
