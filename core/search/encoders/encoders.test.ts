import { afterAll, expect, test } from 'vitest';
import reference from '../../models/convert/reference.json' with { type: 'json' };
import { testModel } from '../../models/testing.ts';
import { createEncoders } from './index.ts';

const encoders = createEncoders({ locate: (role) => testModel(role === 'embed' ? 'embedder' : 'reranker') });
afterAll(() => encoders.close());

const spell = ({ text, repeat }) => text.repeat(repeat);

test('embeddings are unit vectors that match transformers, for empty and over-long text too', async () => {
  const vectors = await encoders.embed(reference.embeddings.map(spell));
  for (const [index, { text, firstValues }] of reference.embeddings.entries()) {
    expect(vectors[index]).toHaveLength(384);
    expect(Math.hypot(...vectors[index])).toBeCloseTo(1, 5);
    const errors = firstValues.map((value, column) => Math.abs(value - vectors[index][column]));
    // Q8_0 rounding is largest for the empty text, which has only two tokens to average.
    expect(Math.max(...errors)).toBeLessThan(text ? 0.005 : 0.015);
  }
});

test('reranker logits match transformers, which they do only with the passage in the second segment', async () => {
  const { query, passages } = reference.reranking;
  const logits = await encoders.rerank(query, passages.map(spell));
  for (const [index, { logit }] of passages.entries()) expect(Math.abs(logits[index] - logit)).toBeLessThan(0.15);
});

test('a vector does not depend on the texts around it', async () => {
  const [[alone], [, among]] = await Promise.all([
    encoders.embed(['a lighthouse']),
    encoders.embed(['a much longer text about bread and ovens', 'a lighthouse']),
  ]);
  expect(among).toEqual(alone);
});

test('text is cut by tokens, however much space lies between them', async () => {
  const [spaced, plain] = await encoders.embed([`red${' '.repeat(100_000)}lighthouse`, 'red lighthouse']);
  expect(spaced).toEqual(plain);
});

test('text that spells a special token is read as its characters', async () => {
  const [spelled, apart] = await encoders.embed(['one [SEP] two', 'one [ sep ] two']);
  expect(spelled).toEqual(apart);
});

test('an over-long query leaves room for the passage', async () => {
  const query = 'Who built the lighthouse? '.repeat(2000);
  const [right, wrong] = await encoders.rerank(query, ['Margaret Hale built the lighthouse.', 'Bread needs salt.']);
  expect(right).toBeGreaterThan(wrong);
});

test('odd text gives finite numbers', async () => {
  const texts = ['', ' ', '\0', '\ud800 lone', '🙂', 'x'.repeat(200_000)];
  const numbers = [
    ...(await encoders.embed(texts)).flatMap((vector) => [...vector]),
    ...(await encoders.rerank('', texts)),
  ];
  expect(numbers).toHaveLength(texts.length * 385);
  expect(numbers.every(Number.isFinite)).toBe(true);
});

test('a question overtakes a long batch, which can be cancelled', async () => {
  const controller = new AbortController();
  const batch = encoders.embed(Array(100_000).fill('a passage'), controller.signal).catch((error) => error);
  await encoders.embed(['one', 'two', 'three']);
  expect(await encoders.rerank('one', ['two'])).toHaveLength(1);
  controller.abort();
  expect(await batch).toMatchObject({ code: 'cancelled' });
});

test('a missing or wrong model is named, and the right one works once it is there', async () => {
  let path: string | undefined;
  const late = createEncoders({ locate: async () => path });
  try {
    await expect(late.embed(['a'])).rejects.toMatchObject({ code: 'model-missing' });
    await expect(late.rerank('a', ['b'])).rejects.toMatchObject({ code: 'model-missing' });
    path = await testModel('distilgpt2');
    await expect(late.embed(['a'])).rejects.toThrow('not an embedding model');
    path = await testModel('embedder');
    expect(await late.embed(['a'])).toHaveLength(1);
  } finally {
    await late.close();
  }
  await expect(late.embed(['a'])).rejects.toMatchObject({ code: 'cancelled' });
});
