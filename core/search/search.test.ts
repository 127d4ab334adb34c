import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packageRoot } from '../base/paths.ts';
import { Library } from '../library/library.ts';
import { openStore } from '../store/store.ts';
import { absentKeychain, temporaryStore } from '../store/testing.ts';
import { fuse } from './fusion.ts';
import { Search } from './search.ts';
import { missingEncoders, realEncoders } from './testing.ts';

const home = mkdtempSync(join(tmpdir(), 'carrel-search-'));
const { db } = await openStore({ home, keychain: absentKeychain });
const encoders = realEncoders();
const library = new Library({ db, encoders, emit: () => {} });
const search = new Search({ db, encoders });
const keywordsOnly = new Search({ db, encoders: missingEncoders });

beforeAll(() => library.addSamples());
afterAll(async () => {
  await library.close();
  await encoders.close();
  db.close();
  rmSync(home, { recursive: true });
});

test('each suggested question finds its answer first, with or without models', async () => {
  const questions = JSON.parse(readFileSync(join(packageRoot, 'resources', 'samples', 'questions.json'), 'utf8'));
  const answers = ['Perseid', '30 minutes', '230 degrees', '200 kilometres'];
  expect(questions).toHaveLength(answers.length);
  for (const [index, question] of questions.entries()) {
    const [hit] = await search.query(question, { count: 1 });
    expect(hit.text).toContain(answers[index]);
    expect(hit.relevance).toBeGreaterThan(0);
    expect(library.page(hit.documentId, hit.page).text.slice(hit.start, hit.end)).toBe(hit.text);
    expect((await keywordsOnly.query(question))[0].text).toContain(answers[index]);
  }
});

test('meaning finds what shares no word with the question', async () => {
  expect(await keywordsOnly.query('bike repairs')).toEqual([]);
  expect((await search.retrieve('bike repairs')).hits[0].name).toBe('Bicycle care.txt');
});

test('hits past the reranked ones follow them in order', async () => {
  const scores = (await search.query('the moon', { count: 100 })).map(({ score }) => score);
  expect(scores).toHaveLength(db.prepare('SELECT count(*) FROM chunks').pluck().get());
  expect(scores).toEqual(scores.toSorted((a, b) => b - a));
});

test('each step stands aside with a note when its model is missing or fails', async () => {
  const { hits, notes } = await keywordsOnly.retrieve('YÉAST');
  expect([hits[0].name, notes]).toEqual(['Bread at home.md', [expect.stringContaining('not installed')]]);
  const broken = new Search({ db, encoders: { rerank: () => Promise.reject(new Error('It crashed.')) } });
  expect(await broken.rerank('yeast', hits)).toEqual({
    hits,
    notes: [expect.stringContaining('crashed')],
    reranked: false,
  });
});

test('a cancelled search rejects', async () => {
  const controller = new AbortController();
  const result = search.query('yeast', { signal: controller.signal });
  controller.abort();
  await expect(result).rejects.toMatchObject({ name: 'AbortError' });
});

test('an empty library has no hits', async () => {
  expect(await new Search({ db: (await temporaryStore()).db, encoders }).query('yeast')).toEqual([]);
});

test('a chunk without a vector yet competes on its words', () => {
  const keyword = new Map([
    [1, 9],
    [2, 5],
  ]);
  expect(fuse(keyword, new Map([[2, 0.8]])).map(([id]) => id)).toEqual([1, 2]);
});

test('quotes and operators are never search syntax', async () => {
  const syntax = fc.constantFrom(...'"\'*^:-+(){},;\\%\0', ' AND ', ' OR ', ' NOT ', ' NEAR(', ' heading:');
  const noise = fc.string({ unit: fc.oneof(syntax, fc.string({ unit: 'binary', maxLength: 1 })) });
  const property = fc.asyncProperty(noise, noise, async (before, after) => {
    const hits = await keywordsOnly.query(`${before} Phaethon ${after}`, { count: 100 });
    expect(hits.some(({ text }) => text.includes('Phaethon'))).toBe(true);
    await keywordsOnly.query(before);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
