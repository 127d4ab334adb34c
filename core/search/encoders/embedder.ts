import { MAX_TOKENS_KEY } from '../../gguf/bert-keys.ts';
import { leadingTokens, loadEncoderModel } from './model.ts';

export interface Embedder extends AsyncDisposable {
  embed(text: string): Promise<Float32Array>;
  countTokens(texts: string[]): { counts: number[]; limit: number };
}

/** Passages that were cut for the default embedder keep their length after a change to one that states a lower limit. */
const LEAST_TOKENS = 256;

export async function loadEmbedder(path: string): Promise<Embedder> {
  const { model, metadata, contextOptions, maxTokens } = await loadEncoderModel(path, 'embed');
  const context = await model.createEmbeddingContext(contextOptions);
  // The context puts a special token at each end.
  const room = Math.min(maxTokens, Math.max(LEAST_TOKENS, Number(metadata[MAX_TOKENS_KEY] ?? maxTokens))) - 2;
  const emptyText = [model.tokens.bos ?? model.tokens.eos].filter((token) => token !== null);
  return {
    async embed(text) {
      const tokens = leadingTokens(model, text, room);
      const { vector } = await context.getEmbeddingFor(tokens.length > 0 ? tokens : [...emptyText]);
      const length = Math.hypot(...vector);
      return Float32Array.from(vector, (value) => value / length);
    },
    countTokens: (texts) => ({ counts: texts.map((text) => leadingTokens(model, text, room + 1).length), limit: room }),
    [Symbol.asyncDispose]: () => model.dispose(),
  };
}
