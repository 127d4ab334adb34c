import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * @typedef {object} RunOptions
 * @property {'failure' | 'progress' | 'all'} [show] Output only on failure (the default), on standard error, or as it is.
 * @property {NodeJS.ProcessEnv} [env] Added to this process's variables.
 * @property {number} [timeoutMs]
 */

/**
 * Runs a program in the checkout, without a shell, and rejects if it fails.
 * @param {string} label Subject of the error message, such as "Building the interface".
 * @param {string} program
 * @param {string[]} args
 * @param {RunOptions} [options]
 * @returns {Promise<void>}
 */
export function run(label, program, args, { show = 'failure', env, timeoutMs } = {}) {
  /** @type {Record<typeof show, import('node:child_process').StdioOptions>} */
  const stdio = { failure: ['ignore', 'pipe', 'pipe'], progress: ['ignore', 2, 2], all: 'inherit' };
  const child = spawn(program, args, { cwd: root, env: { ...process.env, ...env }, stdio: stdio[show] });
  /** @type {Buffer[]} */
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => output.push(chunk));
  const timer = timeoutMs ? setTimeout(() => child.kill(), timeoutMs).unref() : undefined;
  // A process that is told to stop takes its child along.
  const stop = (/** @type {NodeJS.Signals} */ signal) => {
    child.kill(signal);
    process.kill(process.pid, signal);
  };
  process.once('SIGTERM', stop);

  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new Error(`${label} failed (${error.message}).`)));
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      process.off('SIGTERM', stop);
      if (code === 0) return resolve();
      process.stderr.write(Buffer.concat(output));
      const cause =
        timeoutMs && child.killed ? `not done in ${timeoutMs / 1000} seconds` : (signal ?? `exit code ${code}`);
      reject(new Error(`${label} failed (${cause}).`));
    });
  });
}
