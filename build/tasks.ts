// What each npm script does, once the packages are there and Node 24 is running.
import { writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { findElectron, reasonForNoWindow } from '../cli/electron-launcher.ts';
import { handOver } from '../cli/runtime.js';
import { CarrelError, toFailure } from '../core/base/errors.ts';
import { ensureAddon } from './addon.ts';
import { ensureBundles, ensureDesktop, ensureRenderer } from './bundles.ts';
import { root, run } from './run.js';
import type { Report } from './tools.ts';

const electronDownloadMs = 180_000;

/** Without the addon, documents can still be added, read and searched by keyword. */
async function tryAddon(warn: Report): Promise<void> {
  try {
    await ensureAddon();
  } catch (error) {
    if (!(error instanceof CarrelError)) throw error;
    warn(`Warning: ${error.message}`);
  }
}

async function tryElectronDownload(report: Report): Promise<void> {
  if (reasonForNoWindow() || findElectron()) return;
  report('Downloading Electron… (CARREL_NO_ELECTRON=1 skips it and uses your browser)');
  const installer = join(root, 'node_modules', 'electron', 'install.js');
  await run('Downloading Electron', process.execPath, [installer], { timeoutMs: electronDownloadMs }).catch((error) =>
    report(`Warning: ${toFailure(error).message}`),
  );
}

async function runCarrel(args: string[], report: Report): Promise<void> {
  const opensApp = args.every((arg) => arg === 'open' || arg === '--json');
  if (opensApp || args.includes('serve')) await ensureRenderer(report);
  if (opensApp && !reasonForNoWindow() && findElectron()) await ensureDesktop(report);
  // npm runs scripts in the checkout, but the user's relative paths start where the user is.
  process.chdir(process.env.INIT_CWD ?? '.');
  process.argv = [process.execPath, join(root, 'cli', 'carrel.js'), ...args];
  await import('../cli/carrel.js');
}

const tasks: Record<string, (args: string[], report: Report) => Promise<void>> = {
  async start(args, report) {
    await tryAddon(report);
    await tryElectronDownload(report);
    await runCarrel(args, report);
  },
  async carrel(args, report) {
    await tryAddon(console.error);
    await runCarrel(args, report);
  },
  async build(_args, report) {
    await ensureAddon();
    await ensureBundles(report);
  },
  /** npm runs this after `npm install` in a checkout, and before it packs a checkout or a Git dependency. */
  async prepare(_args, report) {
    // Nothing can be built once it is packed.
    const isPacking = process.env.npm_package_resolved !== undefined;
    await (isPacking ? ensureAddon() : tryAddon(report));
    await ensureBundles(report);
    writeFileSync(join(root, 'dist', 'system.txt'), `${process.platform}-${process.arch}`);
  },
  async package(args, report) {
    const { runPackage } = await import('./package/pack.ts');
    await runPackage(args, report);
  },
  async bench(args) {
    await ensureAddon();
    await handOver(process.execPath, [join(root, 'bench', 'main.ts'), ...args]);
  },
  async test(args, report) {
    const { runChecks } = await import('./checks.ts');
    await runChecks(args, report);
  },
};

export async function runTask(name: string, args: string[], report: Report): Promise<void> {
  const task = tasks[name];
  if (!task) throw new Error(`There is no task named ${name}.`);
  // Tools that start `node` by name get this one, also on the run that installed it.
  process.env.PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  await task(args, report);
}
