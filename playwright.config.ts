import { defineConfig } from '@playwright/test';

// Inference threads spin while they wait, so more of them than cores slows every test.
process.env.CARREL_THREADS ??= '1';

export default defineConfig({
  testDir: 'e2e',
  workers: 2,
  timeout: 240_000,
  expect: { timeout: 90_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
});
