import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from './run.js';
import { toolScript } from './tools.ts';

const rejected = [
  ['core', "import { a } from '../cli/main.ts';"],
  ['core/store', "import type { A } from '../../electron/main.ts';"],
  ['core/chats', "import { a } from '../../renderer/connection.ts';"],
  ['core/store', "import { app } from 'electron';"],
  ['core/search', "import { app } from 'electron/main';"],
  ['core/engine', "import { useState } from 'react';"],
  ['core/search', "import { a } from '../engine/engine.ts';"],
  ['core/search', "import { a } from '../answer/answer.ts';"],
  ['core/engine/drafters', "import { a } from '../../search/search.ts';"],
  ['core/engine', "await import('../answer/answer.ts');"],
  ['cli', "import { a } from '../electron/main.ts';"],
  ['cli', "import { a } from '../native/index.ts';"],
  ['electron', "import { a } from '../cli/main.ts';"],
  ['electron', "import { a } from '../renderer/connection.ts';"],
  ['renderer', "import { requestSchemas } from '../core/app/api.ts';"],
  ['renderer', "import { type Settings } from '../core/app/api.ts';"],
  ['renderer', "export { requestSchemas } from '../core/app/api.ts';"],
  ['renderer', "await import('../core/app/api.ts');"],
  ['renderer/chat', "import type { Turn } from '../../core/chats/types.ts';"],
  ['renderer', "import { readFile } from 'node:fs';"],
  ['renderer', "import { ipcRenderer } from 'electron';"],
];
const allowed = [
  ['core/answer', "import { a } from '../search/search.ts';"],
  ['core/answer', "import { a } from '../engine/engine.ts';"],
  ['core/engine', "import { a } from '../../native/index.ts';"],
  ['cli', "import { a } from '../core/app/carrel.ts';"],
  ['electron', "import { a } from '../cli/server/assets.ts';"],
  ['renderer/chat', "import type { Turn } from '../../core/api.ts';"],
];

const project = mkdtempSync(join(tmpdir(), 'carrel-lint-'));
const cases = [...rejected, ...allowed].map(([folder, code], index) => ({
  code,
  file: `${folder}/case${index}.ts`,
  isRejected: index < rejected.length,
}));
let diagnostics;

beforeAll(() => {
  for (const file of ['biome.json', '.gitignore', 'build/api-types-only.grit'])
    cpSync(join(root, file), join(project, file));
  for (const { file, code } of cases) {
    mkdirSync(dirname(join(project, file)), { recursive: true });
    writeFileSync(join(project, file), `${code}\n`);
  }
  const args = [toolScript('biome'), 'lint', '--reporter=json', '--max-diagnostics=none'];
  const { stdout } = spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
  diagnostics = JSON.parse(stdout).diagnostics.filter(
    ({ category, severity }) => severity === 'error' && /noRestrictedImports|noNodejsModules|plugin/.test(category),
  );
});
afterAll(() => rmSync(project, { recursive: true }));

test.for(cases)('$file: $code rejected: $isRejected', ({ file, isRejected }) => {
  expect(diagnostics.some(({ location }) => location.path.replaceAll('\\', '/') === file)).toBe(isRejected);
});
