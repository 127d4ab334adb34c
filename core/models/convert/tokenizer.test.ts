import { getLlama } from 'node-llama-cpp';
import { afterAll, expect, test } from 'vitest';
import { testModel } from '../testing.ts';
import reference from './reference.json' with { type: 'json' };

const llama = await getLlama({ build: 'never', logLevel: 'error' });
afterAll(() => llama.dispose());

const vocabulary = async (name) => llama.loadModel({ modelPath: await testModel(name), vocabOnly: true });

test.each([
  ['gpt2', 'gpt2'],
  ['distilgpt2', 'gpt2'],
  ['smollm2', 'smollm2'],
  ['starter', 'starter'],
  ['starter-draft', 'starter'],
  ['embedder', 'embedder'],
  ['reranker', 'embedder'],
])('%s tokenizes as transformers does', async (name, tokenizer) => {
  await using model = await vocabulary(name);
  for (const { text, tokens } of reference.tokenization[tokenizer]) expect(model.tokenize(text)).toEqual(tokens);

  const generator = reference.generators[name];
  if (!generator) return;
  // `shouldAppendEosToken` is false for any model without a start token, so it cannot be used for T5.
  const ending = model.fileInfo.metadata.tokenizer.ggml.add_eos_token ? [model.tokens.eos] : [];
  expect([...model.tokenize(generator.prompt), ...ending]).toEqual(generator.tokens);
  expect(model.detokenize(generator.greedyTokens).trim()).toBe(generator.greedyText.trim());
});
