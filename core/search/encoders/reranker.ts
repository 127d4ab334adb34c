import type { Token } from 'node-llama-cpp';
import { SECOND_SEGMENT_KEY } from '../../gguf/bert-keys.ts';
import { leadingTokens, loadEncoderModel } from './model.ts';

export interface Reranker extends AsyncDisposable {
  logit(query: string, passage: string): Promise<number>;
}

export async function loadReranker(path: string): Promise<Reranker> {
  const { model, metadata, contextOptions, maxTokens } = await loadEncoderModel(path, 'rerank');
  const context = await model.createRankingContext(contextOptions);
  const secondSegment = Number(metadata[SECOND_SEGMENT_KEY] ?? 0);
  // The context ends the pair with the end token. BERT has none, and ends with a separator of the second segment.
  const { eos, sep } = model.tokens;
  const ending = eos === null && sep !== null ? [sep] : [];
  const room = maxTokens - ending.length - (context.calculateInputLength('a', '') - model.tokenize('a').length);
  return {
    async logit(query, passage) {
      const [first, second] = fitPair(leadingTokens(model, query, room), leadingTokens(model, passage, room), room);
      const probability = await context.rank(
        first,
        [...second, ...ending].map((token) => (token + secondSegment) as Token),
      );
      return toLogit(probability);
    },
    [Symbol.asyncDispose]: () => model.dispose(),
  };
}

/** The longer text gives way first. */
function fitPair(query: Token[], passage: Token[], room: number): [Token[], Token[]] {
  const first = query.slice(0, Math.max(room - passage.length, Math.floor(room / 2)));
  return [first, passage.slice(0, room - first.length)];
}

/** Undoes node-llama-cpp's sigmoid, which is in double precision and so loses nothing that matters. */
function toLogit(probability: number): number {
  const bounded = Math.min(Math.max(probability, Number.EPSILON), 1 - Number.EPSILON);
  return Math.log(bounded / (1 - bounded));
}
