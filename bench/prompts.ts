import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildPrompt, type Source } from '../core/answer/write/prompt.ts';
import type { LoadedModel, Prompt } from '../core/engine/types.ts';
import { dataFolder, evenSample, readCorpus, readLines, readQuestions } from './datasets.ts';

/** Keeps a prompt and its reply inside gpt2's 1,024 tokens. The end, which holds the question, is what stays. */
const MAX_PROMPT_CHARACTERS = 2400;

/** First turns, drawn evenly from all of Spec-Bench's tasks. Only for reporting. */
export function specBenchPrompts(count: number): string[] {
  const rows = readLines<{ turns: [string] }>('prompts', 'spec-bench.jsonl');
  return evenSample(rows, count).map(({ turns }) => turns[0].slice(-MAX_PROMPT_CHARACTERS));
}

/** Stretches of WikiText's validation split, on which settings may be tuned. */
export function tuningPrompts(count: number, characters: number): string[] {
  const text = readFileSync(join(dataFolder, 'text', 'wikitext2-valid-part.txt'), 'utf8');
  return Array.from({ length: count }, (_, index) => {
    const start = text.indexOf(' ', Math.floor(((index + 0.5) * text.length) / (count + 1))) + 1;
    return text.slice(start, text.lastIndexOf(' ', start + characters));
  });
}

export const TASKS = ['mt_bench', 'translation', 'summarization', 'qa', 'math_reasoning', 'rag', 'documents'] as const;
export type Task = (typeof TASKS)[number];

/** Whole prompts of one task, of those short enough for the model. `documents` is the app's own prompt, on SQuAD 2.0. */
export function taskPrompts(
  task: Task,
  count: number,
  { kind, contextSize }: Pick<LoadedModel, 'kind' | 'contextSize'>,
): Prompt[] {
  if (task === 'documents') return documentPrompts(count, kind);
  const taskOf = (category: string): string => (TASKS.includes(category as Task) ? category : 'mt_bench');
  const texts = readLines<{ category: string; turns: [string] }>('prompts', 'spec-bench.jsonl')
    .filter(({ category, turns }) => taskOf(category) === task && turns[0].length < 3.1 * Math.min(contextSize, 1024))
    .map(({ turns }) => turns[0]);
  return evenSample(texts, count).map((text) => ({ turns: [{ role: 'user', text }] }));
}

function documentPrompts(count: number, kind: LoadedModel['kind']): Prompt[] {
  const corpus = readCorpus('squad2');
  const questions = readQuestions('squad2', 'test').filter(({ unanswerable }) => !unanswerable);
  return evenSample(questions, count).map(({ question, relevant }) => {
    const at = corpus.findIndex(({ id }) => id === relevant[0]);
    const passages = [corpus[at], corpus.at(at - 1)].flatMap((passage) => passage ?? []);
    const sources = passages.map(
      ({ title, text }, index) => ({ label: index + 1, name: title, page: 1, text }) as Source,
    );
    return buildPrompt(kind, { question, history: [], sources });
  });
}

/** A reply that merely loops is trivial to draft: a third or more of its runs of eight tokens have come before. */
export function loops(tokens: number[]): boolean {
  const runs = tokens.slice(7).map((_, start) => tokens.slice(start, start + 8).join());
  return new Set(runs).size <= (2 / 3) * runs.length && runs.length > 0;
}
