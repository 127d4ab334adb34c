import { afterEach, expect, test, vi } from 'vitest';
import { inferenceThreads } from './threads.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([
  [undefined, 6],
  ['', 6],
  [' 12 ', 12],
])('CARREL_THREADS=%j gives %i threads on six cores', (setting, threads) => {
  vi.stubEnv('CARREL_THREADS', setting);
  expect(inferenceThreads(6)).toBe(threads);
});

test.each(['0', '-1', '1.5', 'many', '100000'])('CARREL_THREADS=%s is refused', (setting) => {
  vi.stubEnv('CARREL_THREADS', setting);
  expect(() => inferenceThreads(6)).toThrow('CARREL_THREADS');
});
