import { CarrelError } from '../base/errors.ts';
import { logSumExp } from '../learning/maths.ts';
import type { LlamaModel } from './llama/model.ts';
import type { TreeModel } from './tree-model.ts';

/** The tokens with which each label may begin. One that two labels share, such as a lone space, tells nothing. */
export function openingTokens(labels: string[][], tokenize: (text: string) => ArrayLike<number>): number[][] {
  const openings = labels.map((spellings) => new Set(spellings.flatMap((text) => tokenize(text)[0] ?? [])));
  const own = openings.map((tokens) =>
    [...tokens].filter((token) => openings.every((other) => other === tokens || !other.has(token))),
  );
  if (own.every((tokens) => tokens.length > 0)) return own;
  const names = labels.map(([name]) => name).join(' and ');
  throw new CarrelError('labels-alike', `To this model, ${names} begin with the same token.`);
}

/** Each label's logit as the opening of the reply, pooled over its spellings. It takes the prompt's pass and no other. */
export async function weighLabels(
  { native }: LlamaModel,
  cache: TreeModel,
  prompt: number[],
  labels: string[][],
): Promise<number[]> {
  const openings = openingTokens(labels, (text) => native.tokenize(text, false));
  const logits = await cache.read(cache.begin(prompt).tokens);
  return openings.map((tokens) => logSumExp(tokens.map((token) => logits.of(token))) - logits.logTotal());
}
