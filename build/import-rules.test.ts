import { expect, test } from 'vitest';
import { wrongImports } from './import-rules.ts';

const rejected = [
  ['core/app', "import { a } from '../../cli/main.ts';"],
  ['core', "import { a } from './base/errors.ts';"],
  ['core/chats', "import type { A } from '../app/api.ts';"],
  ['core/chats', "import { a } from '../settings/settings.ts';"],
  ['core/store', "export type * from '../chats/types.ts';"],
  ['core/documents/pdf', "import type { A } from '../../store/database.ts';"],
  ['core/engine', "import { a } from '../models/catalogue.ts';"],
  ['core/store', "import type { A } from '../../electron/main.ts';"],
  ['core/chats', "import { a } from '../../renderer/connection.ts';"],
  ['core/store', "import { app } from 'electron';"],
  ['core/search', "import { app } from 'electron/main';"],
  ['core/engine', "import { useState } from 'react';"],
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
  ['core/engine/drafters', "import { a } from '../learning/head.ts';"],
  ['cli', "import { a } from '../core/app/carrel.ts';"],
  ['electron', "import { a } from '../cli/server/assets.ts';"],
  ['renderer/chat', "import type { Turn } from '../../core/app/api.ts';"],
];

test.each(rejected)('%s may not: %s', (folder, code) => {
  expect(wrongImports(`${folder}/case.ts`, code)).toHaveLength(1);
});

test.each(allowed)('%s may: %s', (folder, code) => {
  expect(wrongImports(`${folder}/case.ts`, code)).toEqual([]);
});
