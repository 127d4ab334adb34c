import type { LlamaModel } from './llama/model.ts';
import type { TreeModel } from './tree-model.ts';
import type { TokenStates } from './types.ts';

/** More than a passage has. */
const MOST_TOKENS = 384;

/** The states of the text's own tokens after so many layers. The layers above are not run, and the cache is emptied. */
export async function readStates(
  model: LlamaModel,
  cache: TreeModel,
  text: string,
  layer: number,
): Promise<TokenStates> {
  const { native, tokenizer, facts } = model;
  // A causal model's first token takes on huge values, whatever it is.
  const [opening, ending] = facts.hasEncoder ? [[], [facts.endToken]] : [tokenizer.encode({ raw: '\n' }), []];
  const room =
    Math.min(MOST_TOKENS, cache.capacity.batchSize, cache.capacity.contextSize) - opening.length - ending.length;
  const own = native.tokenize(text.slice(0, 32 * MOST_TOKENS), false).slice(0, room);
  const tokens = [...opening, ...own, ...ending];
  cache.forget();
  const values = await model.states(tokens, `l_out-${layer - 1}`);
  const width = values.length / tokens.length;
  return { values: values.slice(opening.length * width, (opening.length + own.length) * width), width };
}
