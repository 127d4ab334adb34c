import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.js';
import { buildIfStale } from './stale.ts';
import { type Report, runTool } from './tools.ts';

const inRoot = (...paths: string[]): string[] => paths.map((path) => join(root, path));
const production = { env: { NODE_ENV: 'production' } };

export function ensureRenderer(report: Report): Promise<void> {
  return buildIfStale({
    inputs: inRoot('renderer', 'resources', 'package-lock.json'),
    outputs: inRoot('dist/renderer/index.html'),
    stamp: join(root, '.cache', 'renderer.stamp'),
    async build() {
      report('Building the interface…');
      await runTool('Building the interface', 'vite', ['build', '--config', 'renderer/vite.config.ts'], production);
    },
  });
}

/** Compiles file by file, so that dist/ mirrors the source and each child process finds its entry. */
export function ensureDesktop(report: Report): Promise<void> {
  return buildIfStale({
    inputs: inRoot(
      'core',
      'cli',
      'electron',
      'resources/commands.json',
      'build/preload.config.ts',
      'tsconfig.json',
      'tsconfig.build.json',
      'package-lock.json',
    ),
    outputs: inRoot('dist/electron/main.js', 'dist/electron/preload.cjs'),
    stamp: join(root, '.cache', 'desktop.stamp'),
    async build() {
      report('Building the desktop app…');
      for (const folder of inRoot('dist/core', 'dist/cli', 'dist/electron'))
        rmSync(folder, { recursive: true, force: true });
      await runTool('Compiling the desktop app', 'tsc', ['-p', 'tsconfig.build.json']);
      await runTool('Bundling the preload', 'vite', ['build', '--config', 'build/preload.config.ts'], production);
    },
  });
}

export async function ensureBundles(report: Report): Promise<void> {
  await ensureRenderer(report);
  await ensureDesktop(report);
}
