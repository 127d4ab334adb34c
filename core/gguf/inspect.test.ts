import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { CarrelError } from '../base/errors.ts';
import { temporaryFolder, tinyGguf, tinySplitGguf } from '../models/fixtures.ts';
import { testModel } from '../models/testing.ts';
import { draftMismatch } from './compatibility.ts';
import { encodeFloats } from './encode.ts';
import { inspectModel } from './inspect.ts';
import { float32, int32, uint32, writeGguf } from './write.ts';

const folder = await temporaryFolder();
afterAll(() => rm(folder, { recursive: true }));
const path = join(folder, 'model.gguf');
const tiny = await tinyGguf('tiny', { words: ['a', 'b'], numbers: int32([1, 2]) });
const quick = { seed: 1, numRuns: 100 };

async function inspectBytes(bytes) {
  await writeFile(path, bytes);
  return inspectModel(path);
}

test('what is written is read back', () => {
  const texts = fc.array(fc.string({ unit: 'grapheme' }));
  const tensors = fc.array(fc.uint8Array({ minLength: 1, maxLength: 70 }), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(
    texts,
    fc.integer(),
    fc.float(),
    tensors,
    fc.constantFrom(32, 4096),
    async (words, whole, real, data, alignment) => {
      const plain = { 'general.architecture': 'llama', words, flag: whole > 0 };
      await writeGguf(path, {
        metadata: { ...plain, 'general.alignment': uint32(alignment), whole: int32(whole), reals: float32([real]) },
        tensors: data.map((bytes, index) => ({
          name: `t${index}`,
          type: 'I8',
          shape: [bytes.length],
          data: () => [bytes.subarray(0, 1), bytes.subarray(1)],
        })),
      });
      const [model, file] = [await inspectModel(path), await readFile(path)];
      expect(model.metadata).toEqual({ ...plain, 'general.alignment': alignment, whole, reals: [real] });
      expect(model.tensors.map(({ offset, bytes }) => Uint8Array.from(file.subarray(offset, offset + bytes)))).toEqual(
        data,
      );
      expect(model.tensors.every(({ offset }) => offset % alignment === 0)).toBe(true);
    },
  );
  return fc.assert(property, { ...quick, numRuns: 25 });
});

test('a tensor that yields too few bytes is an error', async () => {
  const tensors = [{ name: 'short', type: 'F32', shape: [2], data: () => [new Uint8Array(4)] }];
  await expect(writeGguf(path, { metadata: {}, tensors })).rejects.toThrow('short gave 4 bytes, not 8');
});

test('floats are rounded to the nearest value of each type', () => {
  const halves = (values, type) => [...new Uint16Array(encodeFloats(Float32Array.from(values), type).buffer)];
  expect(halves([1, -2, 65504], 'F16')).toEqual([0x3c00, 0xc000, 0x7bff]);
  expect(halves([-2, 1 + 2 ** -8, 1 + 3 * 2 ** -8], 'BF16')).toEqual([0xc000, 0x3f80, 0x3f82]);
  const block = new Float32Array(64);
  block.set([-127, 3.4, 3.6]);
  const bytes = new Int8Array(encodeFloats(block, 'Q8_0').buffer);
  expect([...bytes]).toEqual([0, 0x3c, -127, 3, 4, ...Array(63).fill(0)]);
});

test('a header longer than the first read is read', async () => {
  const model = await inspectBytes(await tinyGguf('long', { text: 'x'.repeat(20_000_000) }));
  expect(model.metadata.text.length).toBe(20_000_000);
});

test('a file cut anywhere is called truncated', () => {
  const length = fc.oneof(fc.integer({ min: 4, max: 300 }), fc.integer({ min: 4, max: tiny.length - 1 }));
  const refused = (end) =>
    expect(inspectBytes(tiny.subarray(0, end))).rejects.toMatchObject({ code: 'model-truncated' });
  return fc.assert(
    fc.asyncProperty(length, async (end) => void (await refused(end))),
    quick,
  );
});

test('a damaged header is read or refused as a damaged model', () => {
  const property = fc.asyncProperty(fc.nat(260), fc.uint8Array({ minLength: 1, maxLength: 8 }), async (at, noise) => {
    const bytes = Buffer.from(tiny);
    bytes.set(noise, at);
    await inspectBytes(bytes).catch((error) => {
      expect(error).toBeInstanceOf(CarrelError);
      expect(error.code).not.toBe('model-unreadable');
    });
  });
  return fc.assert(property, { ...quick, numRuns: 300 });
});

test.each([
  ['', 'it is empty'],
  ['<!DOCTYPE html>', 'a web page'],
  ['version https://git-lfs.github.com/spec/v1', 'Git LFS pointer'],
  ['\0\0\0\0\0\0\0\0{"a"', 'safetensors'],
  ['GGUF\x09\0\0\0', 'version 9'],
])('%j is named for what it is', (content, name) => expect(inspectBytes(content)).rejects.toThrow(name));

test('a folder and a missing file are named', async () => {
  await expect(inspectModel(folder)).rejects.toThrow('is a folder');
  await expect(inspectModel(join(folder, 'gone.gguf'))).rejects.toMatchObject({ code: 'model-missing' });
});

test('a split model is read from any part, and needs them all', async () => {
  const parts = await tinySplitGguf(3);
  const paths = [1, 2, 3].map((part) => join(folder, `big-0000${part}-of-00003.gguf`));
  await Promise.all(paths.map((each, index) => writeFile(each, parts[index])));
  const model = await inspectModel(paths[1]);
  expect(model).toMatchObject({ path: paths[0], name: 'part1', bytes: Buffer.concat(parts).length });
  expect(model.tensors.map(({ file }) => file)).toEqual(paths);
  await rm(paths[2]);
  await expect(inspectModel(paths[0])).rejects.toThrow('Part 3 of 3 is missing');
  await expect(inspectBytes(parts[0])).rejects.toThrow('one of 3 parts');
});

describe('drafts', () => {
  const read = async (name) => inspectModel(await testModel(name));
  const changed = (model, key, change) => ({
    ...model,
    metadata: { ...model.metadata, [key]: change(model.metadata[key]) },
  });

  test.each([
    ['gpt2', 'distilgpt2'],
    ['starter', 'starter-draft'],
    ['gemma3', 'gemma3'],
  ])('%s takes %s', async (target, draft) =>
    expect(draftMismatch(await read(target), await read(draft))).toBeUndefined(),
  );

  test.each([
    ['gpt2', 'smollm2', 'another vocabulary'],
    ['starter', 'distilgpt2', 'encoder-decoder'],
    ['gpt2', 'embedder', 'search model'],
  ])('%s refuses %s', async (target, draft, reason) =>
    expect(draftMismatch(await read(target), await read(draft))).toContain(reason),
  );

  test('padding is tolerated, and another token or end token is not', async () => {
    const model = await read('gpt2');
    const withTokens = (change) => changed(model, 'tokenizer.ggml.tokens', change);
    expect(
      draftMismatch(
        withTokens((tokens) => [...tokens, '[PAD50257]']),
        model,
      ),
    ).toBeUndefined();
    expect(
      draftMismatch(
        model,
        withTokens((tokens) => [...tokens, '<tool>']),
      ),
    ).toContain('50258 tokens against 50257');
    expect(
      draftMismatch(
        model,
        withTokens((tokens) => tokens.with(900, 'other')),
      ),
    ).toContain('token 900');
    expect(
      draftMismatch(
        model,
        changed(model, 'tokenizer.ggml.eos_token_id', () => 0),
      ),
    ).toContain('end token');
  });
});
