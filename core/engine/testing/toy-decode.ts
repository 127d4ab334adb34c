// Decoding on table-driven models, for the tests of every drafter.
import { type DecodeJob, decode, type Vocabulary } from '../decode.ts';
import { createSampler, DEFAULT_SAMPLING, type Sampler } from '../samplers/sampler.ts';
import { TreeModel } from '../tree-model.ts';
import type { Generation } from '../types.ts';
import { logitsOf, randomTable, type Table, TableBackend } from './table-backend.ts';

export const VOCABULARY = 7;
export const PROMPT = [1, 2, 3];
export const PURE = { ...DEFAULT_SAMPLING, temperature: 1, topK: 0, topP: 1, minP: 0 };
export const GREEDY = { ...PURE, temperature: 0 };
export const truth = randomTable(1, VOCABULARY);
const error = randomTable(2, VOCABULARY, 0.5);
export const similar: Table = (text) => truth(text).map((logit, token) => logit + (error(text)[token] as number));
export const letters: Vocabulary = { isEnd: () => false, bytes: (token) => Uint8Array.of(97 + (token % 26)) };

export const modelOf = (table: Table): TreeModel => new TreeModel(new TableBackend(table));

export function run(job: Partial<DecodeJob>): Promise<Generation> {
  return decode({
    target: modelOf(truth),
    sampler: createSampler(PURE, 5),
    vocabulary: letters,
    prompt: PROMPT,
    treeSize: 12,
    maxTokens: 30,
    stop: [],
    signal: new AbortController().signal,
    emit: () => {},
    ...job,
  });
}

/** Token by token, with no cache and no tree. */
export function plainly(sampler: Sampler, count: number, prompt = PROMPT, table = truth): number[] {
  const text = [...prompt];
  for (let i = 0; i < count; i++) text.push(sampler.sample(logitsOf(table(text)), text));
  return text.slice(prompt.length);
}
