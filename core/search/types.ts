import type { Passage } from '../library/types.ts';

export interface Hit extends Passage {
  chunkId: number;
  text: string;
  /** The headings above the passage, or the document's title. */
  heading?: string;
  /** Orders the hits of one search; higher is better. */
  score: number;
  /** The cross-encoder's logit, once reranked. Unlike `score`, it is comparable between questions. */
  relevance?: number;
}

/** The search models. Each method rejects with the code `model-missing` while its model is not installed. */
export interface Encoders {
  /** One unit vector for each text. */
  embed(texts: string[], signal?: AbortSignal): Promise<Float32Array[]>;
  /** The cross-encoder's logit for each passage. */
  rerank(query: string, passages: string[], signal?: AbortSignal): Promise<number[]>;
  close(): Promise<void>;
}
