import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { app, BrowserWindow } from './testing/stand-in.ts';

vi.mock('electron', () => import('./testing/stand-in.ts'));

test('a second instance quits without a window or a database', async () => {
  const home = mkdtempSync(join(tmpdir(), 'carrel-'));
  onTestFinished(() => rmSync(home, { recursive: true }));
  vi.stubEnv('CARREL_HOME', home);
  app.anotherInstanceRuns = true;
  await import('./main.ts');
  expect(await app.ended.promise).toBe(0);
  expect(BrowserWindow.all).toEqual([]);
  expect(readdirSync(home)).toEqual(['window']);
});
