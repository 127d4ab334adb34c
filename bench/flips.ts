import { capacityFor } from '../core/engine/capacity.ts';
import { LlamaModel } from '../core/engine/llama/model.ts';
import { rootNode } from '../core/engine/tree.ts';
import type { Prompt } from '../core/engine/types.ts';
import { inspectModel } from '../core/gguf/inspect.ts';
import { round } from './report.ts';

/** Follows greedy replies token by token, in RAM. Gives the most by which a token of theirs fell short of the best. */
export async function largestGap(path: string, prompts: Prompt[], replies: { tokens: number[] }[]): Promise<string> {
  const model = await LlamaModel.load(await inspectModel(path));
  const cache = await model.open(capacityFor(model.facts, 2048, 0, 512), { flashAttention: true });
  const gaps: number[] = [];
  for (const [turn, prompt] of prompts.entries()) {
    let logits = await cache.read(model.tokenizer.encode(prompt));
    for (const token of replies[turn]?.tokens ?? []) {
      gaps.push((logits.top(1).logits[0] ?? 0) - logits.of(token));
      const node = rootNode(token);
      [logits = logits] = await cache.evaluate([node]);
      cache.commit([node]);
    }
  }
  model.close();
  return `${round(Math.max(...gaps))}, at ${gaps.filter((gap) => gap > 0).length} of ${gaps.length} tokens`;
}
