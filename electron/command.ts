// The `carrel` command of an installed app.
import { spawnSync } from 'node:child_process';
import { lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { CarrelError } from '../core/base/errors.ts';
import { packageRoot } from '../core/base/paths.ts';
import { nodePath, SHIPPED_NODE } from './node.ts';

const FLAG = '--command';
const ENTRY = join('dist', 'cli', 'main.js');
const MARK = 'Runs the command of the installed Carrel app.';

export interface Installation {
  /** Opens the window. */
  app: string;
  /** The package root. An AppImage has none that lasts: it is mounted afresh for each run. */
  root?: string;
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

export function shellScript({ app, root }: Installation): string {
  const command = root
    ? `CARREL_APP=${quoted(app)} exec ${quoted(join(root, SHIPPED_NODE))} ${quoted(join(root, ENTRY))}`
    : `exec ${quoted(app)} ${FLAG}`;
  return `#!/bin/sh\n# ${MARK}\n${command} "$@"\n`;
}

/** cmd reads a script in the console's code page, so the user's name, which may not fit that, stays in a variable. */
export function batchScript({ app, root }: Required<Installation>, localAppData: string): string {
  const path = (text: string): string =>
    text.replaceAll('%', '%%').replace(localAppData.replaceAll('%', '%%'), '%LOCALAPPDATA%');
  const command = `"${path(join(root, SHIPPED_NODE))}" "${path(join(root, ENTRY))}" %*`;
  return ['@echo off', `rem ${MARK}`, 'setlocal', `set "CARREL_APP=${path(app)}"`, command, ''].join('\r\n');
}

/** Writes the command into a folder of the user's own, and returns its path. */
export function installCommand(): string {
  const { APPIMAGE, LOCALAPPDATA = join(homedir(), 'AppData', 'Local') } = process.env;
  if (packageRoot.includes('/AppTranslocation/') || /^\/Volumes\/[^/]+\/[^/]+\.app\//.test(packageRoot)) {
    throw new CarrelError('not-installed', 'Move Carrel to the Applications folder, and open it from there.');
  }
  const installation = { app: process.execPath, root: packageRoot };
  const [path, script] =
    process.platform === 'win32'
      ? [join(LOCALAPPDATA, 'Microsoft', 'WindowsApps', 'carrel.cmd'), batchScript(installation, LOCALAPPDATA)]
      : [join(homedir(), '.local', 'bin', 'carrel'), shellScript(APPIMAGE ? { app: APPIMAGE } : installation)];
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing && !(existing.isFile() && readFileSync(path, 'utf8').includes(MARK))) {
    throw new CarrelError('command-exists', `${path} is another program. Remove it, and try again.`);
  }
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, script, { mode: 0o755 });
  return path;
}

/** What follows `--command`, by which an AppImage is asked for the command instead of a window. */
export function commandArguments(argv: string[]): string[] {
  return argv.includes(FLAG) ? argv.slice(argv.indexOf(FLAG) + 1) : [];
}

/** Blocks, so that Electron never gets as far as needing a display. Returns the exit code. */
export function runCommand(args: string[]): number {
  const env = { ...process.env, CARREL_APP: process.env.APPIMAGE ?? process.execPath };
  return spawnSync(nodePath(), [join(packageRoot, ENTRY), ...args], { env, stdio: 'inherit' }).status ?? 1;
}
