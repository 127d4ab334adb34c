import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { harvestReport } from '../core/documents/figures/testing.ts';
import { putFile, tinyLlamaRepository } from '../core/models/fixtures.ts';
import { partialFolder } from '../core/models/folder.ts';
import { startHub } from '../core/models/hub/stand-in.ts';
import { noteDownload } from '../core/models/paused.ts';
import { testModelsFolder } from '../core/models/testing.ts';
import { openStore } from '../core/store/store.ts';
import { absentKeychain } from '../core/store/testing.ts';

const folder = mkdtempSync(join(tmpdir(), 'carrel clï '));
const MILL = 'Harrow Mill stands on the river Lune. It was founded in 1821 by Edith Marsh.';
const mill = join(folder, 'mïll notes.txt');

function start(args, env = {}) {
  const child = spawn(process.execPath, [join(import.meta.dirname, 'main.ts'), ...args], {
    cwd: folder,
    env: { ...process.env, CARREL_HOME: 'home', CARREL_MODELS: testModelsFolder, HF_HUB_OFFLINE: '1', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

const carrel = (args, env) => start(args, env).ended;

async function json(args, env) {
  const { code, stdout, stderr } = await carrel([...args, '--json'], env);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

beforeAll(async () => {
  (await openStore({ home: join(folder, 'home'), keychain: absentKeychain })).close();
  writeFileSync(mill, MILL);
  writeFileSync(join(folder, 'prompt.txt'), 'Once upon a time');
  expect(await json(['add', 'mïll notes.txt'])).toEqual({ files: [{ path: mill, status: 'added' }] });
});
afterAll(() => rmSync(folder, { recursive: true }));

test('ask names the figures of its answer, and refuses an image that is none', async () => {
  const env = { CARREL_HOME: 'figures', CARREL_MODELS: 'no-models', CARREL_KEYCHAIN: 'off' };
  writeFileSync(join(folder, 'orchard.pdf'), await harvestReport());
  await json(['add', 'orchard.pdf'], env);
  const asked = ['ask', 'How many tonnes of pears were harvested?'];
  const caption = 'Figure 1: Tonnes of fruit harvested in 2023.';
  expect((await json(asked, env)).figures).toMatchObject([{ page: 2, caption, seen: 'read' }]);
  expect((await carrel([...asked, '--image', 'prompt.txt'], env)).stderr).toContain('prompt.txt is not a PNG or JPEG');
});

test('add reports each file and fails if one did; show gives the text back', async () => {
  writeFileSync(join(folder, 'broken.pdf'), '%PDF-1.7 and nothing more');
  const { code, stdout } = await carrel(['add', mill, 'broken.pdf', '--json']);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).files).toMatchObject([
    { status: 'unchanged' },
    { status: 'failed', error: expect.any(String) },
  ]);
  expect(await json(['show', mill])).toEqual({ pages: [{ page: 1, text: MILL }] });
});

test('ask takes a file of questions as Windows saves it, and one failure does not end the rest', async () => {
  const lines = ['Who founded Harrow Mill?', 'Who founded Harrow Mill? '.repeat(200), '', 'What is a quasar?'];
  writeFileSync(join(folder, 'questions.txt'), `\ufeff${lines.join('\r\n')}\r\n`, 'utf16le');
  const { code, stdout } = await carrel(['ask', '--questions', 'questions.txt']);
  expect(code).toBe(1);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    {
      answer: 'Edith Marsh [1]',
      abstained: false,
      citations: [{ file: mill, page: 1, quote: expect.stringContaining('by Edith Marsh.') }],
      stats: { steps: expect.any(Array) },
    },
    { error: expect.stringContaining('too long') },
    { abstained: true, citations: [], stats: { outputTokens: 0 }, closest: [{ file: mill, quote: MILL }] },
  ]);
});

test('ask answers anyway, with the stages that are asked for, and marks what is unsupported', async () => {
  const { abstained, why, unsupported } = await json([
    'ask',
    'What is a quasar?',
    '--anyway',
    '--with',
    'order',
    '--without',
    'prune,select',
  ]);
  expect([abstained, unsupported.length]).toEqual([false, 1]);
  expect(why.map(({ stage }) => stage)).toEqual(['search', 'search-again', 'order', 'check']);
});

test('offline and without models, search and ask go on by keyword and say so', async () => {
  const env = { CARREL_MODELS: 'no-models' };
  expect((await json(['search', 'Lune', '-k', '1'], env)).hits).toMatchObject([{ file: mill, page: 1, text: MILL }]);
  const { code, stdout, stderr } = await carrel(['ask', 'Which', 'river?'], env);
  expect(code).toBe(0);
  expect(stdout).toContain('“Harrow Mill stands on the river Lune.” [1]');
  expect(stderr).toMatch(/keyword search only/);
});

test('a first ask goes past a refusal to a chat model, which can then be quantised', async () => {
  await using hub = await startHub({ 'HuggingFaceTB/SmolLM2-1.7B-Instruct': tinyLlamaRepository() });
  hub.intercept = ({ url }, response) => !url.includes('SmolLM2-1.7B') && Boolean(response.writeHead(403).end());
  const env = { CARREL_HOME: 'first', CARREL_MODELS: 'first-models', CARREL_KEYCHAIN: 'off' };
  // A download that has begun leads the offers, however quick this computer is.
  const staged = join(partialFolder(join(folder, 'first-models'), 'qwen3-4b'), 'staged');
  await putFile(join(staged, 'm.gguf'), 'GGUF');
  await noteDownload(staged, 'qwen3-4b', [{ name: 'm.gguf', bytes: 100 }]);

  // Spares measuring this computer again.
  mkdirSync(join(testModelsFolder, '.engine'), { recursive: true });
  symlinkSync(join(testModelsFolder, '.engine'), join(folder, 'first-models', '.engine'), 'junction');

  const asked = ['ask', 'Hello', '--sources', 'none', '--max-tokens', '2', '--draft', 'none'];
  const { code, stderr } = await carrel(asked, { ...env, HF_ENDPOINT: hub.url, HF_HUB_OFFLINE: '0' });
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(/Qwen3-4B-GGUF: .*HTTP 403.*Getting SmolLM2 1\.7B \(3\.4 GB, Apache-2\.0\) instead/s);

  const copy = await json(['models', 'quantize', 'smollm2-1.7b', '--type', 'q3_k_s'], env);
  expect(copy).toEqual({ id: 'smollm2-1.7b:Q3_K_S', path: expect.stringMatching(/Q3_K_S\.gguf$/) });
});

test('generate needs no store, and Ctrl-C ends it cleanly with the text so far', async () => {
  const args = ['generate', '--model', 'distilgpt2', '--prompt-file', 'prompt.txt', '--raw', '--seed', '1'];
  const result = await json([...args, '--max-tokens', '4'], { CARREL_HOME: mill });
  expect(result).toMatchObject({ tokens: { length: 4 }, stats: { promptTokens: 4, outputTokens: 4 } });

  const { child, ended } = start([...args, '--max-tokens', '900']);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  const { code, stdout } = await ended;
  expect(code).toBe(130);
  expect(result.text.startsWith(stdout.slice(0, 1))).toBe(true);
});

test.each([
  ['serach', /unknown command/],
  ['ask why --tree-size -1', /whole number/],
  ['ask why --memory lots', /not a size/],
  ['ask why --speed hasty', /exact, fast, careful/],
  ['ask why --with magic', /The stages are/],
  ['graphs prompt.txt', /PENMAN. Line 1/],
  ['models quantize smollm2 --type Q9', /cannot quantise to "Q9".*Q4_K_M/],
  ['models calibrate starter', /architecture is t5/],
  ['ask why --model gpt2 --draft starter-draft', /vocabulary/],
  ['generate --model prompt.txt --prompt-file prompt.txt', /GGUF/],
  ['generate --model gpt2 --prompt-file gone.txt', /no such file/],
])('"carrel %s" fails with one line', async (command, cause) => {
  const { code, stdout, stderr } = await carrel(command.split(' '));
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^carrel: .*\n$/);
  expect(stderr).toMatch(cause);
});
