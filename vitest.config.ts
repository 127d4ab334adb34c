import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{core,cli,electron,renderer,build,bench}/**/*.test.{ts,tsx}'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Inference threads spin while they wait, so more of them than cores slows every test.
    maxWorkers: 2,
    env: {
      CARREL_THREADS: '1',
      CARREL_MODELS: process.env.CARREL_MODELS || join(import.meta.dirname, '.cache', 'models'),
    },
  },
});
