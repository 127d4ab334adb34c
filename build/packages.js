import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findPackagedNode } from '../cli/runtime.js';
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

/**
 * @param {string} label
 * @param {string[]} args
 */
function npm(label, args) {
  const { npm_execpath: script, npm_node_execpath: node = process.execPath } = process.env;
  if (!script) throw new Error('Packages are missing. Run this through npm, for example with npm start.');
  // `npm run -s` passes its silence down, which would hide the cause of a failure.
  return run(label, node, [script, ...args, '--loglevel=error', '--no-audit', '--no-fund']);
}

/** @param {(message: string) => void} report */
export async function ensurePackages(report) {
  if (packagesAreCurrent(root) && findPackagedNode()) return;
  await withLock(join(root, '.cache', 'packages.lock'), async () => {
    if (!packagesAreCurrent(root)) {
      report('Installing packages…');
      // Left to itself, npm runs node-gyp for better-sqlite3 in spite of its prebuilt binaries.
      await npm('Installing packages', [
        'install',
        '--no-save',
        '--ignore-scripts',
        '--include=dev',
        '--include=optional',
      ]);
    }
    if (!findPackagedNode()) {
      report('Installing Node 24…');
      // The one install script that is needed. `allowScripts` in package.json approves it.
      await npm('Installing Node 24', ['rebuild', 'node', '--ignore-scripts=false']);
    }
  });
}
