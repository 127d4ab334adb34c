import type { Logits } from './backend.ts';
import type { LlamaModel } from './llama/model.ts';
import { childNode, rootNode, type TreeNode } from './tree.ts';
import type { TreeModel } from './tree-model.ts';
import type { Prompt, ScoredToken } from './types.ts';

/** The chance that the model gives each token of `text`, as its reply to the prompt. */
export async function scoreText(
  { tokenizer, native }: LlamaModel,
  cache: TreeModel,
  prompt: Prompt,
  text: string,
): Promise<ScoredToken[]> {
  const tokens = [...native.tokenize(text, false)];
  const scored: ScoredToken[] = [];
  let end = 0;
  const take = (logits: Logits): void => {
    const token = tokens[scored.length] as number;
    end += native.piece(token, false).length;
    scored.push({ endByte: end, logChance: logits.of(token) - logits.logTotal() });
  };
  if (tokens.length > 0) take(await cache.read(cache.begin(tokenizer.encode(prompt)).tokens));
  while (scored.length < tokens.length) {
    const chain: TreeNode[] = [];
    for (const token of tokens.slice(scored.length - 1, -1).slice(0, cache.capacity.outputs)) {
      const parent = chain.at(-1);
      chain.push(parent ? childNode(parent, token, 0) : rootNode(token));
    }
    (await cache.evaluate(chain)).forEach(take);
    cache.commit(chain);
  }
  return scored;
}
