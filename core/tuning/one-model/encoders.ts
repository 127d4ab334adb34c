// Gives the library's own encoders a second way to work: through the chat model's layers.
import { hash } from 'node:crypto';
import { inTurn } from '../../base/turns.ts';
import { embedderState, isOneModel } from '../../search/embedder-state.ts';
import type { Encoders } from '../../search/types.ts';
import type { Database } from '../../store/database.ts';
import { type Heads, questionKey, relevanceOf } from './heads.ts';
import type { Calibration, Ranker } from './ranker.ts';

export interface Layers {
  /** Fails where the chat model is another than the one that `id` names. */
  open(
    id: string,
    options: { signal?: AbortSignal; background?: boolean },
  ): Promise<{ ranker: Ranker; calibration: Calibration }>;
  heads(id: string): Heads;
}

export function withOneModel(encoders: Encoders, db: Database, layers: Layers): Encoders {
  const current = (): string => embedderState(db).model;
  return {
    ...encoders,
    async embed(texts, signal, options = {}) {
      const { model = current(), background, isQuestion } = options;
      if (!isOneModel(model)) return encoders.embed(texts, signal, options);
      using _question = background ? undefined : encoders.hold();
      const { ranker } = await layers.open(model, { signal, background });
      const vectors = await inTurn(texts, (text) => ranker.vector(text));
      return isQuestion ? vectors.map((vector) => questionKey(layers.heads(model), vector)) : vectors;
    },
    async rerank(query, passages, signal) {
      const model = current();
      if (!isOneModel(model)) return encoders.rerank(query, passages, signal);
      if (passages.length === 0) return [];
      using _question = encoders.hold();
      const { ranker, calibration } = await layers.open(model, { signal });
      const heads = layers.heads(model);
      return (await ranker.features(query, passages)).map((features) =>
        relevanceOf(heads, features, calibration.unrelated),
      );
    },
    embedderPath: async () => (isOneModel(current()) ? undefined : encoders.embedderPath()),
    async rerankerId() {
      const model = current();
      return isOneModel(model)
        ? hash('sha256', JSON.stringify([model, layers.heads(model).rerank]))
        : encoders.rerankerId();
    },
  };
}
