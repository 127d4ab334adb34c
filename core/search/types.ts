export interface Hit extends Passage {
  chunkId: number;
  text: string;
  /** The headings above the passage, or the document's title. */
  heading?: string;
  /** Orders the hits of one search; higher is better. */
  score: number;
  /** The cross-encoder's logit, once reranked. Unlike `score`, it is comparable between questions. */
  relevance?: number;
  /** The cosine to the question, given only by an embedder that compares across languages. */
  similarity?: number;
}

/** The union of these collections and documents. One that matches nothing finds nothing. */
export interface Scope {
  collectionIds?: number[];
  documentIds?: number[];
}

export interface EmbedderStatus {
  /** The model that made the vectors in use. */
  model: string;
  /** The model that takes over once every passage has its vector. `progress` runs from 0 to 1. */
  next?: { model: string; progress: number; error?: string };
  /** A model that would suit the library's languages better. */
  suggestion?: { model: string; reason: string };
}

/** What searching with the chat model would cost. */
export interface OneModelEstimate {
  model: string;
  passages: number;
  indexingSeconds: number;
  trainingSeconds: number;
  searchSeconds: number;
}

export interface EmbedOptions {
  /** Waits while a hold is open, and never runs ahead of a question. */
  background?: boolean;
  isQuestion?: boolean;
  /** By default, the open library's embedder. */
  model?: string;
}

/** The open library's choice of embedder. */
export interface EmbedderSource {
  current(): string;
  locate(model: string): Promise<string | undefined>;
}

/** The search models. `embed` and `rerank` reject with the code `model-missing` while their model is not installed. */
export interface Encoders {
  /** One unit vector for each text. */
  embed(texts: string[], signal?: AbortSignal, options?: EmbedOptions): Promise<Float32Array[]>;
  /** `embed` reads only the first `limit` tokens of a text. A longer one counts as one more. */
  countTokens(texts: string[], model: string, signal?: AbortSignal): Promise<{ counts: number[]; limit: number }>;
  /** The cross-encoder's logit for each passage. */
  rerank(query: string, passages: string[], signal?: AbortSignal): Promise<number[]>;
  /** The file of the library's embedder, or `undefined` while it is not installed. */
  embedderPath(): Promise<string | undefined>;
  /** Tells one reranker's logits from another's. */
  rerankerId(): Promise<string>;
  /** Keeps background work waiting until it is disposed of. */
  hold(): Disposable;
  /** Resolves once no hold is open. */
  released(signal?: AbortSignal): Promise<void>;
  /** Aborts when the next hold is taken. */
  interruption(): AbortSignal;
  /** Without a source, only the starter set's embedder is known. */
  follow(source: EmbedderSource): Disposable;
  close(): Promise<void>;
}

/** A stretch of a page. `start` and `end` index the page's text in UTF-16 units. */
export interface Passage {
  documentId: number;
  /** The document's path. */
  file: string;
  name: string;
  page: number;
  start: number;
  end: number;
}

export type EmbedderEvent = { type: 'embedder'; embedder: EmbedderStatus };

export type StoredPassage = Passage & { chunkId: number; text: string };
