import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type RunOptions, root, run } from './run.js';

const packages = {
  biome: '@biomejs/biome',
  playwright: '@playwright/test',
  tsc: 'typescript',
  vite: 'vite',
  vitest: 'vitest',
};

export type Tool = keyof typeof packages;
/** Tells the user what is being set up. */
export type Report = (message: string) => void;

/** The tool's script. Its shim in node_modules/.bin would need a shell on Windows. */
export function toolScript(tool: Tool): string {
  const folder = join(root, 'node_modules', packages[tool]);
  return join(folder, JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).bin[tool]);
}

export function runTool(label: string, tool: Tool, args: string[], options?: RunOptions): Promise<void> {
  return run(label, process.execPath, [toolScript(tool), ...args], options);
}
