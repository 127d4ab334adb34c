import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

function findPackageRoot(from: string): string {
  if (existsSync(join(from, 'package.json')) || dirname(from) === from) return from;
  return findPackageRoot(dirname(from));
}

/** The folder with package.json, whether this code runs from source or from `dist/`. */
export const packageRoot = findPackageRoot(import.meta.dirname);

export interface Paths {
  /** The database and its key file. */
  home: string;
  /** Downloaded and converted models. */
  models: string;
}

function defaultHome(env: NodeJS.ProcessEnv): string {
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'Carrel');
  if (process.platform === 'win32') return join(env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'Carrel');
  return join(env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'carrel');
}

export function resolvePaths(env: NodeJS.ProcessEnv = process.env): Paths {
  const home = resolve(env.CARREL_HOME || defaultHome(env));
  return { home, models: resolve(env.CARREL_MODELS || join(home, 'models')) };
}
