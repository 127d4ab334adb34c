#!/usr/bin/env node
// The `carrel` command. It starts on Node 20 or later.
import { existsSync } from 'node:fs';
import { continueOnPackagedNode } from './runtime.js';

await continueOnPackagedNode();

// Node does not run TypeScript under node_modules, so an installed package runs the compiled copy.
const source = new URL('./main.ts', import.meta.url);
const runsFromSource = existsSync(source) && !source.pathname.includes('/node_modules/');
await import((runsFromSource ? source : new URL('../dist/cli/main.js', import.meta.url)).href);
