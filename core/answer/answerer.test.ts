import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createRuntime } from '../app/runtime.ts';
import { openWorkspace } from '../app/workspace.ts';
import { testModel } from '../models/testing.ts';
import { absentKeychain } from '../store/testing.ts';
import { NOT_FOUND } from './gather/abstain.ts';
import { buildPrompt } from './write/prompt.ts';

const home = mkdtempSync(join(tmpdir(), 'carrel-'));
const runtime = createRuntime({ models: join(home, 'models') });
const ids = {};
let workspace;

const rows = (count, row) => Array.from({ length: count }, (_, index) => row(index)).join('\n');
const answer = (question, { scope, target = 'starter', onEvent } = {}) =>
  workspace.answerer.answer(
    { question, scope, sources: 'documents', model: { target, draft: 'none' }, decoding: { maxTokens: 2 } },
    { onEvent },
  );

beforeAll(async () => {
  workspace = await openWorkspace({ home, keychain: absentKeychain }, runtime, () => {});
  for (const [name, text] of Object.entries({
    'sales.csv': `order,harbour,weight\n${rows(200, (i) => `${i},"${i === 150 ? 'Oslo' : 'Bergen\n\nquay'}",${i % 9 || ''}`)}\n`,
    'guests.md': `# Guests\n\n| Name | Room |\n|---|---|\n${rows(7, (i) => `| Guest ${i} | ${i} |`)}\n\nStaff:\n\n| Name | Job |\n|---|---|\n| Ann | Cook |\n`,
    'north.txt': 'The northern wheel is made of oak.',
    'south.txt': 'The southern wheel is made of iron.',
  })) {
    await workspace.library.upload(name, Buffer.from(text));
    ids[name] = workspace.library.list().find((info) => info.name === name).id;
  }
});
afterAll(async () => {
  await workspace.close();
  await runtime.close();
  rmSync(home, { recursive: true });
});

test('searches, summaries and counts stay inside the scope', async () => {
  const cited = async (question, name) => {
    const { citations } = await answer(question, { scope: { documentIds: [ids[name]] } });
    return citations.map((citation) => citation.name);
  };
  expect(await cited('What is the wheel made of?', 'north.txt')).toEqual(['north.txt']);
  expect(await cited('Summarise this document', 'north.txt')).toEqual(['north.txt']);
  expect(await cited('How many rows?', 'sales.csv')).toEqual(['sales.csv']);
  expect((await answer('What is the wheel made of?', { scope: { collectionIds: [9] } })).text).toBe(NOT_FOUND);
});

test('rows are counted in the whole table', async () => {
  const sales = await answer('How many rows does the sales table have?');
  expect(sales.text).toBe('The table in sales.csv has 200 rows below its first row [1].');
  expect(sales.citations).toMatchObject([{ quote: 'order | harbour | weight', page: 1 }]);
  expect((await answer('What is the number of rows in guests.md?')).text).toMatch(/2 tables.*has 7 rows.*has 1 row /s);
});

test('a count with a condition goes to the model, and says that it saw excerpts', async () => {
  const { notes, model, context, stats } = await answer('How many rows have the harbour Oslo?', {
    target: await testModel('starter-draft'),
  });
  expect(model).toBeDefined();
  const { instructions, passages, question, ...rest } = context.tokens;
  expect([instructions + passages + question, rest]).toEqual([stats.promptTokens, { history: 0, reply: 0 }]);
  expect(Math.min(instructions, passages, question)).toBeGreaterThan(5);
  expect(notes).toContainEqual(expect.stringContaining('Only excerpts of the table in sales.csv'));
});

test.each(['chat', 'text-to-text'])("a table's header reaches a %s model with rows from its middle", async (kind) => {
  const [hit] = (await workspace.search.retrieve('Oslo')).hits;
  expect(hit.text).not.toContain('harbour');
  const { turns } = buildPrompt(kind, { question: 'Where?', history: [], sources: [{ ...hit, label: 1 }] });
  expect(turns.at(-1).text).toMatch(/order \| harbour \| weight.*Oslo/s);
});

test('indexing is held from the start of a question to its end', async () => {
  const isHeld = () => runtime.encoders.interruption().aborted;
  const seen = [];
  await answer('What is the wheel made of?', { onEvent: () => seen.push(isHeld()) });
  expect(seen.length).toBeGreaterThan(3);
  expect([seen.every(Boolean), isHeld()]).toEqual([true, false]);
});
