import { CarrelError } from '../base/errors.ts';
import { MAX_TOKENS_KEY } from '../gguf/bert-keys.ts';
import { inspectModel } from '../gguf/inspect.ts';
import { type Count, unigramCounter, wordPieceCounter } from './token-count.ts';
import { estimateTokens, estimateTokensSafely } from './token-estimate.ts';

/** How much text the embedder reads, and how it counts. */
export interface TokenBudget {
  /** For a chunk and its heading. */
  room: number;
  count: Count;
  /** Places the cuts in prose. `count` then checks each chunk. */
  plan: Count;
}

/** The starter embedder's 256 tokens, less its two markers. Longer passages would crowd the reranker and the prompt. */
export const FULL_ROOM = 254;

export const ESTIMATED_BUDGET: TokenBudget = { room: FULL_ROOM, count: estimateTokensSafely, plan: estimateTokens };

function budgetOf(metadata: Record<string, unknown>): TokenBudget {
  const setting = (key: string): unknown => metadata[`tokenizer.ggml.${key}`];
  const context = metadata[MAX_TOKENS_KEY] ?? metadata[`${metadata['general.architecture']}.context_length`];
  const room = Math.min(FULL_ROOM, (Number(context) || Number.POSITIVE_INFINITY) - 2);
  const pieces = setting('tokens') as string[];
  if (setting('model') === 't5') {
    const count = unigramCounter(pieces, setting('scores') as number[]);
    return { room, count, plan: count };
  }
  if (setting('model') !== 'bert') return { ...ESTIMATED_BUDGET, room };
  const lowercase = setting('normalizer.lowercase') !== false;
  const stripAccents = Boolean(setting('normalizer.strip_accents') ?? lowercase);
  // Planning by the estimate cuts English the same way before and after the embedder is installed.
  return { room, count: wordPieceCounter(pieces, { lowercase, stripAccents }), plan: estimateTokens };
}

let loaded: { path: string; budget: TokenBudget } | undefined;

/** The budget of the embedder in a GGUF file. A file is still imported while that one is missing or damaged. */
export async function loadTokenBudget(path?: string): Promise<TokenBudget> {
  if (!path) return ESTIMATED_BUDGET;
  try {
    if (loaded?.path !== path) loaded = { path, budget: budgetOf((await inspectModel(path)).metadata) };
    return loaded.budget;
  } catch (error) {
    if (error instanceof CarrelError) return ESTIMATED_BUDGET;
    throw error;
  }
}
