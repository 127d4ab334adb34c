import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { capacityFor } from '../capacity.ts';
import { LlamaModel } from '../llama/model.ts';
import { SMALL_MODELS, writeRandomModel } from '../testing/streaming-check.ts';
import { Shelves } from './shelves.ts';

const root = mkdtempSync(join(tmpdir(), 'carrel-shelves-'));
afterAll(() => rmSync(root, { recursive: true }));

const [LLAMA, , GEMMA] = SMALL_MODELS;
const textOf = (seed, length) => Array.from({ length }, (_, at) => 3 + ((seed * 97 + at * at * seed + at) % 500));
const folderWith = (byte) => ({ path: mkdtempSync(join(root, 'chat-')), key: new Uint8Array(32).fill(byte) });

async function open(spec, room, options = { cacheType: 'f16', flashAttention: true }) {
  const file = await writeRandomModel(mkdtempSync(join(root, 'model-')), spec);
  const model = await LlamaModel.load(file);
  onTestFinished(() => model.close());
  const start = async () => {
    const target = await model.open(capacityFor(model.facts, 512, 0, 512), options);
    const shelves = new Shelves(file, { ...options, keptTexts: { tokens: room }, device: 'cpu' });
    return async (text, folder) => {
      await shelves.turnTo(target, text, folder);
      const unread = target.unread(text);
      const logits = (await target.read(text)).all();
      if (folder) await shelves.store(target, text.length, folder);
      return { unread, logits };
    };
  };
  return { start, read: await start() };
}

const largestError = (a, b) => Math.max(...a.map((value, at) => Math.abs(value - b[at])));

describe.each([
  ['flash attention', LLAMA, { cacheType: 'f16', flashAttention: true }],
  ['a transposed cache', LLAMA, { cacheType: 'f32', flashAttention: false }],
  ['a sliding window', GEMMA, { cacheType: 'f16', flashAttention: true }],
])('with %s', (_, spec, options) => {
  it('a text that comes back is not read again, and gives the same logits', async () => {
    const { read } = await open(spec, 1000, options);
    const first = await read(textOf(1, 300));
    const other = await read(textOf(2, 300));
    const again = await read(textOf(1, 300));
    expect([first.unread, other.unread, again.unread]).toEqual([300, 300, 1]);
    expect(largestError(again.logits, first.logits)).toBeLessThan(0.1);
    expect(largestError(other.logits, first.logits)).toBeGreaterThan(1);
  });
});

it('whatever texts take turns in however little room, each gets its own logits', async () => {
  const texts = [textOf(1, 200), [...textOf(1, 70), ...textOf(3, 130)], textOf(2, 150), textOf(1, 140)];
  const fresh = await open(LLAMA, 0);
  const expected = [];
  for (const text of texts) expected.push((await fresh.read(text)).logits);
  const turns = fc.array(fc.nat(texts.length - 1), { minLength: 6, maxLength: 6 });
  const property = fc.asyncProperty(fc.nat(500), turns, async (room, order) => {
    const { read } = await open(LLAMA, room);
    for (const at of order) expect(largestError((await read(texts[at])).logits, expected[at])).toBeLessThan(0.1);
  });
  await fc.assert(property, { seed: 17, numRuns: 6 });
});

it('keeps no more than its room', async () => {
  const { read } = await open(LLAMA, 130);
  await read(textOf(1, 300));
  await read(textOf(2, 40));
  expect((await read(textOf(1, 300))).unread).toBe(300 - 128);
});

it('a text on disk outlasts the engine, under its own key only, and damage costs only time', async () => {
  const { start, read } = await open(LLAMA, 0);
  const [text, folder] = [textOf(1, 400), folderWith(1)];
  const { logits } = await read(text, folder);
  const paths = () => readdirSync(folder.path).map((name) => join(folder.path, name));
  expect(paths().some((path) => readFileSync(path).includes(text.slice(0, 3).join()))).toBe(false);

  const restarted = await (await start())([...text], folder);
  expect(restarted.unread).toBe(1);
  expect(largestError(restarted.logits, logits)).toBeLessThan(0.1);

  for (const path of paths().filter((each) => !each.endsWith('index'))) {
    writeFileSync(path, readFileSync(path).fill(7, 500, 501));
  }
  const damaged = await (await start())(text, folder);
  expect([damaged.unread, largestError(damaged.logits, logits)]).toEqual([400, 0]);
  expect((await (await start())(text, folder)).unread).toBe(1);
  expect((await (await start())(text, { ...folder, key: folderWith(2).key })).unread).toBe(400);
});
