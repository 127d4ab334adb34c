import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { withLock } from './lock.js';
import { root, run } from './run.js';

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>}
 */
function readPackages(file) {
  try {
    return JSON.parse(readFileSync(file, 'utf8')).packages ?? {};
  } catch {
    return {};
  }
}

/**
 * Compares the lockfile with npm's record of what it installed, which npm writes last.
 * @param {string} folder
 */
export function packagesAreCurrent(folder) {
  const wanted = Object.entries(readPackages(join(folder, 'package-lock.json'))).filter(([path]) => path !== '');
  const installed = readPackages(join(folder, 'node_modules', '.package-lock.json'));
  return (
    wanted.length > 0 &&
    wanted.every(([path, { version, optional }]) =>
      installed[path] ? installed[path].version === version && existsSync(join(folder, path)) : optional,
    )
  );
}

/** @param {(message: string) => void} report */
export async function ensurePackages(report) {
  if (packagesAreCurrent(root)) return;
  await withLock(join(root, '.cache', 'packages.lock'), async () => {
    if (packagesAreCurrent(root)) return;
    report('Installing packages…');
    const { npm_execpath: npm, npm_node_execpath: node = process.execPath } = process.env;
    if (!npm) throw new Error('Packages are missing. Run this through npm, for example with npm start.');
    // Left to itself, npm runs node-gyp for better-sqlite3 in spite of its prebuilt binaries.
    const flags = ['--no-save', '--ignore-scripts', '--include=dev', '--include=optional', '--no-audit', '--no-fund'];
    // The npm that started this script passes its own settings down, as in `npm run -s` and `npm install -g .`.
    const overrides = ['--loglevel=error', '--global=false', '--location=project', '--dry-run=false'];
    await run('Installing packages', node, [npm, 'install', ...flags, ...overrides]);
  });
}
