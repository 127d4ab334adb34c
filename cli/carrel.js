#!/usr/bin/env node
// The `carrel` command. It starts on Node 20 or later.
import { existsSync, readFileSync } from 'node:fs';
import { continueOnPackagedNode } from './runtime.js';

/** Why an installed package cannot run here. */
function problem() {
  const stamp = new URL('../dist/system.txt', import.meta.url);
  if (!existsSync(stamp)) return 'this copy was never built. Install it again, without --ignore-scripts.';
  const [built, here] = [readFileSync(stamp, 'utf8'), `${process.platform}-${process.arch}`];
  return built === here ? undefined : `this copy was packed for ${built}. Pack it on ${here}, or install it from Git.`;
}

await continueOnPackagedNode();

// Node does not run TypeScript under node_modules, so the package ships only the compiled copy.
const source = new URL('./main.ts', import.meta.url);
if (existsSync(source)) await import(source.href);
else if (!problem()) await import(new URL('../dist/cli/main.js', import.meta.url).href);
else {
  console.error(`carrel: ${problem()}`);
  process.exitCode = 1;
}
