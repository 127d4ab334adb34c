// Entry of every npm script. With the files it imports, it needs only Node 20 and no packages.
import module from 'node:module';
import { join } from 'node:path';
import { continueOnPackagedNode } from '../cli/runtime.js';
import { ensurePackages } from './packages.js';
import { root } from './run.js';

const [task = '', ...args] = process.argv.slice(2);

/** @param {string} message */
function report(message) {
  if (task !== 'carrel' || process.stderr.isTTY) console.error(message);
}

/** npm passes a signal to its shell, and Debian's shell dies without passing it on. */
function stopWithParent() {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 250).unref();
}

/** npm passes `--global` on to the install that prepares its clone, which then links that clone over the target. */
function refuseGlobalInstallFromGit() {
  const { _PACOTE_NO_PREPARE_: gitUrl, npm_config_global: global } = process.env;
  if (!gitUrl || global !== 'true') return;
  throw new Error(`npm cannot build a global package from Git. Run npm pack ${gitUrl}, and install its file.`);
}

try {
  stopWithParent();
  if (task === 'prepare') refuseGlobalInstallFromGit();
  await ensurePackages(report);
  await continueOnPackagedNode();
  module.enableCompileCache(join(root, '.cache', 'compiled'));
  const { runTask } = await import('./tasks.ts');
  await runTask(task, args, report);
} catch (error) {
  console.error(process.env.CARREL_DEBUG || !(error instanceof Error) ? error : error.message);
  process.exit(1);
}
