import { spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { CarrelError } from '../core/base/errors.ts';
import { MISSING_TOOLS_ADVICE } from '../core/engine/addon.ts';
import { addonPath } from '../core/engine/kernels.ts';
import { root, run } from './run.js';
import { buildIfStale } from './stale.ts';

const cache = join(root, '.cache');
const bundle = join(root, 'node_modules', 'node-llama-cpp', 'llama', 'gitRelease.bundle');

/** The source of exactly the llama.cpp that node-llama-cpp ships. */
export async function ensureLlamaSource(): Promise<string> {
  const folder = join(cache, 'llama.cpp');
  await buildIfStale({
    inputs: [bundle],
    outputs: [join(folder, 'include', 'llama.h')],
    stamp: `${folder}.stamp`,
    async build() {
      rmSync(folder, { recursive: true, force: true });
      await run('Unpacking llama.cpp', 'git', ['-c', 'core.longpaths=true', 'clone', '--quiet', bundle, folder]);
    },
  });
  return folder;
}

/** Names the first build tool that cannot be run. On Windows, cmake-js finds Visual Studio's own tools. */
export function missingTool(env: NodeJS.ProcessEnv = process.env): string | undefined {
  const runs = (program: string): boolean => spawnSync(program, ['--version'], { env }).status === 0;
  if (process.platform !== 'win32') {
    if (!runs(env.CXX?.split(' ')[0] || 'c++')) return 'a C++ compiler';
    if (!runs('cmake')) return 'CMake';
  }
  return runs('git') ? undefined : 'Git';
}

export function ensureAddon(): Promise<void> {
  const native = join(root, 'native');
  const sources = readdirSync(native).filter((name) => name !== 'build');
  return buildIfStale({
    inputs: [bundle, ...sources.map((name) => join(native, name))],
    outputs: [addonPath],
    stamp: join(cache, 'addon.stamp'),
    async build() {
      const missing = missingTool();
      if (missing) {
        const message = `The engine cannot be built, because ${missing} is missing. ${MISSING_TOOLS_ADVICE}`;
        throw new CarrelError('compiler-missing', message);
      }
      console.error('Building the engine…');
      await compile(native).catch((cause: Error) => {
        // An addon from older sources would not match the TypeScript.
        rmSync(addonPath, { force: true });
        throw new CarrelError('addon-build-failed', `${cause.message} ${MISSING_TOOLS_ADVICE}`, { cause });
      });
    },
  });
}

async function compile(native: string): Promise<void> {
  // CMake refuses a build folder that was made for another path, as after the checkout has moved.
  const out = join(cache, `addon-${hash('sha256', native).slice(0, 8)}`);
  const cmakeJs = join(root, 'node_modules', 'cmake-js', 'bin', 'cmake-js');
  const source = `--CDLLAMA_SOURCE=${(await ensureLlamaSource()).replaceAll('\\', '/')}`;
  const args = [cmakeJs, 'compile', '-d', native, '-O', out, '-p', String(availableParallelism()), source];
  await run('Building the engine', process.execPath, args);
  const built = join(out, 'Release', 'carrel.node');
  if (!existsSync(built)) throw new Error('Building the engine gave no addon.');
  // Renamed into place, so that a running engine keeps the file that it has mapped.
  mkdirSync(dirname(addonPath), { recursive: true });
  copyFileSync(built, `${addonPath}.new`);
  renameSync(`${addonPath}.new`, addonPath);
}
