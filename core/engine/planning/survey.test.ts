import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { fileCacheOf } from './available-ram.ts';
import { Measurements } from './measurements.ts';
import { surveyMachine } from './survey.ts';

vi.mock('./available-ram.ts', async (original) => ({ ...(await original()), availableRam: async () => 2e9 }));

const folder = mkdtempSync(join(tmpdir(), 'carrel-survey-'));
afterAll(() => rmSync(folder, { recursive: true }));

it('counts the outgoing model’s RAM and VRAM as free', async () => {
  const runtime = {
    addon: { timeMatrix: async () => Float64Array.of(1), timeUpload: async () => 1 },
    llama: { getVramState: async () => ({ free: 1e9, unifiedSize: 0 }) },
    gpuName: 'GPU',
  };
  const survey = (rss, gpu) => {
    vi.spyOn(process.memoryUsage, 'rss').mockReturnValueOnce(rss);
    const measurements = new Measurements(join(folder, 'outgoing.json'));
    return surveyMachine({
      runtime,
      measurements,
      shapes: [],
      useGpu: true,
      outgoing: { gpu },
      signal: new AbortController().signal,
    });
  };
  const [empty, loaded] = [await survey(0.2e9, 0), await survey(8.2e9, 5e9)];
  expect(loaded.ramBytes - empty.ramBytes).toBeCloseTo(8e9);
  expect(loaded.gpu.bytes - empty.gpu.bytes).toBe(5e9);
});

it('counts a container’s file cache as available', () => {
  expect(fileCacheOf('anon 5\nfile 900\ninactive_anon 7\ninactive_file 20\nactive_file 2\ntotal_active_file 2\n')).toBe(
    22,
  );
});

it('measures once, and again when asked, when a figure is old, or when its file is damaged', async () => {
  const path = join(folder, 'kept.json');
  let count = 0;
  const get = (days, again) => new Measurements(path).get('disk', days, async () => [++count], again);
  expect([await get(1), await get(1), await get(-1, true), await get(1)]).toEqual([[1], [1], [2], [3]]);
  writeFileSync(path, '{"disk": {"values": [0');
  expect(await get(1)).toEqual([4]);
});
