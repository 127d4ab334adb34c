// What a user does with an installed `carrel`, whichever way it was installed.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect } from 'vitest';
import { buildPdf } from '../../core/documents/pdf/small-pdf-testing.ts';
import { photograph, withScan } from '../../core/documents/pdf/testing.ts';
import { testModelsFolder } from '../../core/models/testing.ts';

const SCANNED = 'The harbour master keeps the keys.';

export const execute = promisify(execFile);

/** Outside the checkout, so that nothing is found in its node_modules. */
export const makeFolder = (): string => realpathSync(mkdtempSync(join(tmpdir(), 'carrel é 库 ')));

/** A user's surroundings, in which no program is found by name, least of all a compiler. */
export function surroundings(folder: string): { cwd: string; env: Record<string, string> } {
  const cwd = join(folder, 'somewhere else');
  mkdirSync(cwd, { recursive: true });
  const system = Object.entries(process.env).filter(([name]) => /^(HOME|USERPROFILE|SYSTEMROOT|TEMP)$/i.test(name));
  const own = { CARREL_HOME: join(folder, 'data'), CARREL_MODELS: testModelsFolder, CARREL_KEYCHAIN: 'off' };
  return { cwd, env: { ...Object.fromEntries(system), ...own, PATH: cwd, CARREL_THREADS: '1', HF_HUB_OFFLINE: '1' } };
}

/** Imports a typed and a scanned page, has a model answer from them, speaks MCP and loads the interface. */
export async function tryCarrel([program, ...start]: [string, ...string[]], folder: string): Promise<void> {
  const options = surroundings(folder);
  const carrel = async (...args: string[]) =>
    JSON.parse((await execute(program, [...start, ...args, '--json'], options)).stdout);

  const scan = await photograph([{ text: SCANNED, x: 40, y: 60, size: 14 }]);
  const pdf = await withScan(await buildPdf(['The ferry to the island is called Marigold.', '']), scan);
  writeFileSync(join(options.cwd, 'harbour.pdf'), pdf);
  expect(await carrel('add', 'harbour.pdf')).toMatchObject({ files: [{ status: 'added' }] });
  expect((await carrel('show', 'harbour.pdf')).pages[1].text).toBe(SCANNED);

  const { answer, citations, stats } = await carrel('ask', 'What is the ferry called?', '--model', 'starter');
  expect(answer).toContain('Marigold');
  expect(citations[0].page).toBe(1);
  expect(stats.outputTokens).toBeGreaterThan(0);

  const client = new Client({ name: 'check', version: '1' });
  await client.connect(new StdioClientTransport({ command: program, args: [...start, 'mcp'], ...options }));
  try {
    expect((await client.listTools()).tools).not.toEqual([]);
  } finally {
    await client.close();
  }

  const server = spawn(program, [...start, 'serve'], { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(server, 'exit');
  try {
    const { value: line = '' } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    const { url } = JSON.parse(line);
    const [, script = 'none'] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text()) ?? [];
    expect((await fetch(new URL(script, url))).status).toBe(200);
  } finally {
    server.kill();
    await closed;
  }
}
