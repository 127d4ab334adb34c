import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';

const readyLine = 'carrel-window-ready';

export function hasDisplay(env: NodeJS.ProcessEnv = process.env, platform = process.platform): boolean {
  if (platform === 'darwin' || platform === 'win32') return !env.SSH_CONNECTION;
  return Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}

/** Why no Electron window should be tried, if there is a reason. */
export function reasonForNoWindow(): string | undefined {
  if (process.env.CARREL_NO_ELECTRON) return 'CARREL_NO_ELECTRON is set';
  return hasDisplay() ? undefined : 'there is no display';
}

/** Reads the package's files instead of importing it, because importing it downloads a missing binary. */
export function findElectron(): string | undefined {
  // An installed app's command names that app.
  if (process.env.CARREL_APP) return process.env.CARREL_APP;
  const override = process.env.ELECTRON_OVERRIDE_DIST_PATH;
  try {
    const folder = dirname(createRequire(import.meta.url).resolve('electron/package.json'));
    const pathFile = join(folder, 'path.txt');
    const name = existsSync(pathFile) ? readFileSync(pathFile, 'utf8') : 'electron';
    const binary = join(override || join(folder, 'dist'), name);
    return existsSync(binary) ? binary : undefined;
  } catch {
    return undefined;
  }
}

export type ElectronEnd = { started: true; exitCode: number } | { started: false; reason: string };

/** Runs Electron until it exits. `stop` asks it to quit. */
export function runElectron(binary: string, app: string, stop: AbortSignal, startMs = 60_000): Promise<ElectronEnd> {
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const child = spawn(binary, [app], {
    env: { ...env, CARREL_READY_LINE: readyLine, CARREL_NODE: process.execPath },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let ready = false;
  let complaint: string | undefined;
  const timer = setTimeout(() => {
    complaint = `no window after ${startMs / 1000} seconds`;
    child.kill('SIGKILL');
  }, startMs);
  stop.addEventListener('abort', () => child.kill());

  createInterface(child.stdout).on('line', (line) => {
    if (line !== readyLine) return;
    ready = true;
    clearTimeout(timer);
  });
  createInterface(child.stderr).on('line', (line) => {
    if (process.env.CARREL_DEBUG) console.error(line);
    // Chromium starts each line with a bracketed process id, time and source file.
    if (line.trim() && !child.killed) complaint = line.replace(/^\[.*?\]\s*/, '');
  });

  return new Promise<ElectronEnd>((resolve) => {
    child.on('error', (error) => resolve({ started: false, reason: error.message }));
    const end = (code: number | null, signal: string | null): void => {
      if (stop.aborted) resolve({ started: true, exitCode: 0 });
      // A second instance hands over to the first and exits cleanly, without a window.
      else if (ready || code === 0) resolve({ started: true, exitCode: code ?? 1 });
      else resolve({ started: false, reason: complaint ?? signal ?? `exit code ${code}` });
    };
    child.on('close', end);
    // A stray Chromium process can hold the pipes open, and `close` waits for them.
    child.on('exit', (code, signal) => setTimeout(end, 1000, code, signal).unref());
  }).finally(() => {
    clearTimeout(timer);
    child.stdout.destroy();
    child.stderr.destroy();
  });
}
