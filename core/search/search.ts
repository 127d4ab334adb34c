import { toFailure } from '../base/errors.ts';
import { DEFAULT_EMBEDDER, MULTILINGUAL_EMBEDDER } from '../models/catalogue.ts';
import type { Database } from '../store/database.ts';
import { withHeading } from '../text/chunk.ts';
import { isForeign } from '../text/language.ts';
import type { AdapterSource } from './adapter.ts';
import { type Adapter, adapt } from './adapter.ts';
import { embedderState, isOneModel } from './embedder-state.ts';
import {
  blend,
  FOREIGN_KEYWORD_WEIGHT,
  fuse,
  matchesInMeaning,
  ONE_MODEL_KEYWORD_WEIGHT,
  type Scores,
} from './fusion.ts';
import { keywordScores } from './keywords.ts';
import { countPassages, SELECT_HITS } from './passages.ts';
import { inScope, scopeParameters, selectChunks } from './scope.ts';
import type { Encoders, Hit, Scope } from './types.ts';
import { VectorIndex } from './vector-index.ts';
import { vectorScores } from './vectors.ts';

/** By chunk id. A `Map` is one. */
export interface KnownScores {
  get(chunkId: number): number | undefined;
  set(chunkId: number, score: number): unknown;
}

export interface SearchOptions {
  count?: number;
  /** Without one, the whole library. */
  scope?: Scope;
  /** In place of the library's own. */
  adapter?: Adapter;
  /** The reranker's earlier logits for this query. It is asked only for the rest, which are added. */
  known?: KnownScores;
  /** In place of asking the reranker directly. */
  score?: (texts: string[]) => Promise<number[]>;
  signal?: AbortSignal;
}

export interface Retrieved {
  hits: Hit[];
  /** Which step stood aside, and why. */
  notes: string[];
}

/** How many passages the cross-encoder reads. The user waits for each. */
export const RERANK_COUNT = 12;
const DEFAULT_COUNT = 10;
/** How many chunks each index offers for fusion. */
const POOL = 200;
/** The hits whose language decides whether the reranker is asked. */
const LEADING_HITS = 3;

/** Why a model's step is skipped. A cancellation is thrown on. */
function excuse(model: string, error: unknown, signal?: AbortSignal): string {
  signal?.throwIfAborted();
  const { code, message } = toFailure(error);
  if (code === 'index-mismatch') return message.charAt(0).toLowerCase() + message.slice(1);
  return code === 'model-missing' ? `the ${model} is not installed.` : `the ${model} failed. ${message}`;
}

/** The reranker reads English only. In other languages it would undo what a multilingual embedder has found. */
function isBeyondReranker(query: string, hits: Hit[]): boolean {
  if (hits.every(({ similarity }) => similarity === undefined)) return false;
  const leading = hits.slice(0, LEADING_HITS).filter((hit, rank) => rank === 0 || matchesInMeaning(hit));
  return isForeign(query) || leading.some(({ text }) => isForeign(text));
}

function keywordWeight(model: string, query: string): number | undefined {
  if (isOneModel(model)) return ONE_MODEL_KEYWORD_WEIGHT;
  return model === DEFAULT_EMBEDDER && isForeign(query) ? FOREIGN_KEYWORD_WEIGHT : undefined;
}

export class Search {
  readonly #db: Database;
  readonly #encoders: Encoders;
  readonly #vectors: VectorIndex;
  readonly #adapter?: AdapterSource;
  #probed?: { id: string; logits: number[] };

  constructor({ db, encoders, adapter }: { db: Database; encoders: Encoders; adapter?: AdapterSource }) {
    this.#db = db;
    this.#encoders = encoders;
    this.#vectors = new VectorIndex(db);
    this.#adapter = adapter;
  }

  /** Keeps indexing waiting until it is disposed of, so that an answer has the cores to itself. */
  hold(): Disposable {
    return this.#encoders.hold();
  }

  /** The best passages by keyword and meaning together; by default, as many as are worth reranking. */
  async retrieve(query: string, options: SearchOptions = {}): Promise<Retrieved> {
    const { count = RERANK_COUNT, scope, signal } = options;
    signal?.throwIfAborted();
    const db = this.#db;
    if (!query.trim() || countPassages(db, 1) === 0) return { hits: [], notes: [] };
    using _hold = this.hold();
    const notes: string[] = [];
    const { model } = embedderState(db);
    const [vector] = await this.#encoders
      .embed([query], signal, { model, isQuestion: true })
      .catch((error: unknown) => {
        notes.push(`Searched by keyword only: ${excuse('search model', error, signal)}`);
        return [];
      });
    if (vector) await this.#vectors.load(signal);
    // One snapshot, as another process may be importing, removing or changing the embedder.
    const retrieved = db.transaction((): Retrieved | undefined => {
      if (embedderState(db).model !== model) return undefined;
      const adapter = options.adapter ?? this.#adapter?.for(model);
      const tuned = vector && adapter ? adapt(adapter, vector) : vector;
      const { keyword, cosine } = this.#scores(query, tuned, Math.max(POOL, count), scope);
      const hits = this.hits(
        fuse(keyword, cosine, keywordWeight(model, query)).slice(0, count),
        model === MULTILINGUAL_EMBEDDER ? cosine : undefined,
      );
      return { hits, notes: [...notes, ...this.#backlog(vector !== undefined, scope)] };
    })();
    return retrieved ?? this.retrieve(query, options);
  }

  /** The untuned scores of both indexes, for training. It fails without the embedder. */
  async match(query: string, signal?: AbortSignal): Promise<{ vector: Float32Array; keyword: Scores; cosine: Scores }> {
    const [vector] = (await this.#encoders.embed([query], signal, { isQuestion: true })) as [Float32Array];
    await this.#vectors.load(signal);
    return this.#db.transaction(() => ({ vector, ...this.#scores(query, vector, POOL) }))();
  }

  byKeyword(query: string, count = POOL, scope?: Scope): Scores {
    return keywordScores(this.#db, query, count, selectChunks(this.#db, scope));
  }

  /** Reorders retrieved hits with the cross-encoder, which reads every one of them. */
  async rerank(
    query: string,
    hits: Hit[],
    {
      signal,
      known = new Map(),
      score = (texts) => this.relevance(query, texts, signal),
    }: Pick<SearchOptions, 'signal' | 'known' | 'score'> = {},
  ): Promise<Retrieved & { reranked: boolean }> {
    if (hits.length === 0 || isBeyondReranker(query, hits)) return { hits, notes: [], reranked: false };
    try {
      const fresh = hits.filter(({ chunkId }) => known.get(chunkId) === undefined);
      const logits = await score(fresh.map(withHeading));
      for (const [index, { chunkId }] of fresh.entries()) known.set(chunkId, logits[index] as number);
      const scored = hits.map((hit) => {
        const relevance = known.get(hit.chunkId) ?? Number.NEGATIVE_INFINITY;
        return { ...hit, relevance, score: blend(hit.score, relevance) };
      });
      return { hits: scored.sort((a, b) => b.score - a.score), notes: [], reranked: true };
    } catch (error) {
      return { hits, notes: [`Passages were not reranked: ${excuse('reranker', error, signal)}`], reranked: false };
    }
  }

  /** The cross-encoder's logit for each text. */
  relevance(query: string, texts: string[], signal?: AbortSignal): Promise<number[]> {
    return this.#encoders.rerank(query, texts, signal);
  }

  /** For a fixed question and texts, by which one reranker is told from another. */
  async probe(query: string, texts: string[]): Promise<number[]> {
    const id = await this.#encoders.rerankerId();
    if (this.#probed?.id !== id) this.#probed = { id, logits: await this.relevance(query, texts) };
    return this.#probed.logits;
  }

  /** The best few by keyword alone, which takes no model. */
  glimpse(query: string, scope?: Scope): Hit[] {
    return this.hits([...this.byKeyword(query, LEADING_HITS, scope)]);
  }

  /** Retrieves and reranks. Hits beyond the first `RERANK_COUNT` keep their retrieved order. */
  async query(query: string, { count = DEFAULT_COUNT, ...options }: SearchOptions = {}): Promise<Hit[]> {
    using _hold = this.hold();
    const { hits } = await this.retrieve(query, { ...options, count: Math.max(count, RERANK_COUNT) });
    const best = await this.rerank(query, hits.slice(0, RERANK_COUNT), options);
    return [...best.hits, ...hits.slice(RERANK_COUNT)].slice(0, count);
  }

  #scores(query: string, vector: Float32Array | undefined, count: number, scope?: Scope) {
    const db = this.#db;
    const selection = selectChunks(db, scope);
    const keyword = keywordScores(db, query, count, selection);
    const cosine: Scores = new Map(
      vector && [...this.#vectors.nearest(vector, count, selection), ...vectorScores(db, vector, [...keyword.keys()])],
    );
    return { keyword, cosine };
  }

  #backlog(byMeaning: boolean, scope?: Scope): string[] {
    const count = (statuses: string): number =>
      this.#db
        .prepare(
          `SELECT count(*) FROM documents WHERE status IN (${statuses}) AND ${scope ? inScope('id') : 'id > 0 AND missing_since IS NULL'}`,
        )
        .pluck()
        .get(scopeParameters(scope ?? {})) as number;
    const documents = (number: number): string => (number === 1 ? '1 document is' : `${number} documents are`);
    const unread = count("'queued', 'reading'");
    const unindexed = byMeaning ? count("'indexing'") : 0;
    return [
      ...(unread > 0 ? [`${documents(unread)} still waiting to be read.`] : []),
      ...(unindexed > 0 ? [`${documents(unindexed)} still being indexed, and may match by keyword only.`] : []),
    ];
  }

  hits(ranking: [chunkId: number, score: number][], similarities?: Scores): Hit[] {
    const select = this.#db.prepare<[number], Hit>(`${SELECT_HITS} WHERE chunks.id = ?`);
    return ranking.flatMap(([id, score]) => {
      const hit = select.get(id);
      const similarity = similarities?.get(id);
      return hit ? [{ ...hit, score, ...(similarity !== undefined && { similarity }) }] : [];
    });
  }
}
