// A server gives no logits, but the log-probabilities of its likeliest first tokens differ from them only by a constant.
import { z } from 'zod';
import { logSumExp } from '../../learning/maths.ts';

/** The most that OpenAI's API and vLLM allow. */
export const WEIGHING = { logprobs: true, top_logprobs: 20 };

const likeliest = z.array(z.object({ token: z.string(), logprob: z.number() })).min(1);
const chunkSchema = z.object({
  choices: z.array(z.object({ logprobs: z.object({ content: z.array(z.object({ top_logprobs: likeliest })) }) })),
});

/** A label that is not listed is no likelier than the last that is. Nothing where the chunk lists no label. */
export function labelLogits(chunk: unknown, labels: string[][]): number[] | undefined {
  const listed = chunkSchema.safeParse(chunk).data?.choices[0]?.logprobs.content[0]?.top_logprobs ?? [];
  const found = labels.map((spellings) =>
    listed.filter(({ token }) => spellings.includes(token)).map(({ logprob }) => logprob),
  );
  if (found.flat().length === 0) return undefined;
  const least = Math.min(...listed.map(({ logprob }) => logprob));
  return found.map((logprobs) => (logprobs.length > 0 ? logSumExp(logprobs) : least));
}
