import { join } from 'node:path';
import { defineConfig, mergeConfig } from 'vitest/config';
import unit from '../../vitest.config.ts';

const { test } = mergeConfig(unit, { test: { testTimeout: 1_800_000, hookTimeout: 1_800_000, maxWorkers: 1 } });

export default defineConfig({
  root: join(import.meta.dirname, '..', '..'),
  test: { ...test, include: ['build/package/*.check.ts'] },
});
