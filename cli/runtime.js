// Plain JavaScript, because it runs on Node 20: it moves a command to the Node that the `node` package installs.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';

/** @returns {{ path: string, version: string } | undefined} */
export function findPackagedNode() {
  const folders = createRequire(import.meta.url).resolve.paths('node') ?? [];
  const manifest = folders.map((folder) => join(folder, 'node', 'package.json')).find((file) => existsSync(file));
  if (!manifest) return undefined;
  const path = join(dirname(manifest), 'bin', process.platform === 'win32' ? 'node.exe' : 'node');
  return existsSync(path) ? { path, version: JSON.parse(readFileSync(manifest, 'utf8')).version } : undefined;
}

/**
 * Runs a program in this one's place: signals go to it, and this process ends as it does.
 * @param {string} program
 * @param {string[]} args
 * @returns {Promise<never>}
 */
export function handOver(program, args) {
  const child = spawn(program, args, { stdio: 'inherit' });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
    // On Windows the console tells the child itself, and `kill` would end it without cleanup.
    process.on(signal, () => process.platform === 'win32' || child.kill(signal));
  }
  return new Promise((_resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
  });
}

/** Returns only in a process that runs a suitable Node. Any other hands over to one. */
export async function continueOnPackagedNode() {
  const packaged = findPackagedNode();
  if (packaged && packaged.version !== process.versions.node) {
    await handOver(packaged.path, [...process.execArgv, ...process.argv.slice(1)]);
  }
  if (Number.parseInt(process.versions.node, 10) < 24) {
    console.error(
      "Carrel needs Node 24, and its own copy is missing. Let npm run the `node` package's install script.",
    );
    process.exit(1);
  }
}
