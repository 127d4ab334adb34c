import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataFolder, evenSample, readLines } from './datasets.ts';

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
