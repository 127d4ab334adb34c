// Plain JavaScript, because it runs on Node 20: it moves a command to the Node 24 that comes with Carrel's packages.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { join } from 'node:path';

const system = `${process.platform === 'win32' ? 'win' : process.platform}-${process.arch}`;

/** An optional dependency that holds the binary itself, so it needs no install script. */
export const nodePackage = system === 'darwin-arm64' ? `node-bin-${system}` : `node-${system}`;

/** @returns {{ folder: string, path: string, version: string } | undefined} */
export function findPackagedNode() {
  const folders = createRequire(import.meta.url).resolve.paths(nodePackage) ?? [];
  const folder = folders.map((each) => join(each, nodePackage)).find((each) => existsSync(join(each, 'package.json')));
  if (!folder) return undefined;
  const { bin, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return { folder, path: join(folder, bin.node), version: version.replace(/^v/, '') };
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
    console.error(`Carrel needs Node 24. Run it with that, or install it with its optional package ${nodePackage}.`);
    process.exit(1);
  }
}
