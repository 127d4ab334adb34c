import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { toFailure } from '../core/base/errors.ts';
import { run } from './run.js';
import { type Report, runTool } from './tools.ts';

const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];
const downloadMs = 180_000;

/** On Linux the file may be a stub for a snap, or lack its system libraries. */
function works(path: string): boolean {
  if (!existsSync(path)) return false;
  return process.platform !== 'linux' || spawnSync(path, ['--version'], { timeout: 30_000 }).status === 0;
}

function findOnPath(candidates: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return candidates.flatMap((name) => folders.map((folder) => join(folder, name))).find(works);
}

async function fromPlaywright(report: Report): Promise<string | undefined> {
  const path = (await import('@playwright/test')).chromium.executablePath();
  if (works(path)) return path;
  report('Downloading Chromium…');
  await runTool('Downloading Chromium', 'playwright', ['install', '--no-shell', 'chromium'], {
    timeoutMs: downloadMs,
  }).catch((error) => report(toFailure(error).message));
  return works(path) ? path : undefined;
}

async function fromDebian(report: Report): Promise<string | undefined> {
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version')) return undefined;
  report('Installing Chromium with apt-get…');
  const options = { env: { DEBIAN_FRONTEND: 'noninteractive' } };
  // One unreachable source fails the update, though the others may well have Chromium.
  await run('apt-get update', 'apt-get', ['update'], options).catch((error) => report(toFailure(error).message));
  await run('Installing Chromium', 'apt-get', ['install', '-y', '--no-install-recommends', 'chromium'], options);
  return findOnPath(names);
}

/** The path of a Chromium for the end-to-end tests. */
export async function ensureBrowser(report: Report): Promise<string> {
  const chosen = process.env.CARREL_BROWSER;
  if (chosen) {
    const path = findOnPath([chosen]) ?? [resolve(chosen)].find(works);
    if (!path) throw new Error(`CARREL_BROWSER names ${chosen}, which is not a browser that runs.`);
    return path;
  }
  const path = findOnPath(names) ?? (await fromPlaywright(report)) ?? (await fromDebian(report));
  if (!path) throw new Error('The tests need Chromium. Install it, or give its path in CARREL_BROWSER.');
  return path;
}
