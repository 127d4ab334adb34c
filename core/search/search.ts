import { toFailure } from '../errors.ts';
import { withHeading } from '../library/chunks.ts';
import { DEFAULT_EMBEDDER, MULTILINGUAL_EMBEDDER } from '../models/catalogue.ts';
import type { Database } from '../store/database.ts';
import { embedderState } from './embedder-state.ts';
import { blend, FOREIGN_KEYWORD_WEIGHT, fuse, matchesInMeaning, type Scores } from './fusion.ts';
import { keywordScores } from './keywords.ts';
import { isForeign } from './language.ts';
import { inScope, scopeParameters, selectChunks } from './scope.ts';
import type { Encoders, Hit, Scope } from './types.ts';
import { VectorIndex } from './vector-index.ts';
import { vectorScores } from './vectors.ts';

export interface SearchOptions {
  count?: number;
  /** Without one, the whole library. */
  scope?: Scope;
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
  return code === 'model-missing' ? `the ${model} is not installed.` : `the ${model} failed. ${message}`;
}

/** The reranker reads English only. In other languages it would undo what a multilingual embedder has found. */
function isBeyondReranker(query: string, hits: Hit[]): boolean {
  if (hits.every(({ similarity }) => similarity === undefined)) return false;
  const leading = hits.slice(0, LEADING_HITS).filter((hit, rank) => rank === 0 || matchesInMeaning(hit));
  return isForeign(query) || leading.some(({ text }) => isForeign(text));
}

export class Search {
  readonly #db: Database;
  readonly #encoders: Encoders;
  readonly #vectors: VectorIndex;

  constructor({ db, encoders }: { db: Database; encoders: Encoders }) {
    this.#db = db;
    this.#encoders = encoders;
    this.#vectors = new VectorIndex(db);
  }

  /** Keeps indexing waiting until it is disposed of, so that an answer has the cores to itself. */
  hold(): Disposable {
    return this.#encoders.hold();
  }

  /** The best passages by keyword and meaning together; by default, as many as are worth reranking. */
  async retrieve(query: string, { count = RERANK_COUNT, scope, signal }: SearchOptions = {}): Promise<Retrieved> {
    signal?.throwIfAborted();
    const db = this.#db;
    if (!query.trim() || !db.prepare('SELECT 1 FROM chunks LIMIT 1').get()) return { hits: [], notes: [] };
    using _hold = this.hold();
    const notes: string[] = [];
    const { model } = embedderState(db);
    const [vector] = await this.#encoders.embed([query], signal, { model }).catch((error: unknown) => {
      notes.push(`Searched by keyword only: ${excuse('search model', error, signal)}`);
      return [];
    });
    if (vector) await this.#vectors.load(signal);
    // One snapshot, as another process may be importing, removing or changing the embedder.
    const retrieved = db.transaction((): Retrieved | undefined => {
      if (embedderState(db).model !== model) return undefined;
      const pool = Math.max(POOL, count);
      const selection = selectChunks(db, scope);
      const keyword = keywordScores(db, query, pool, selection);
      const cosine: Scores = new Map(
        vector && [...this.#vectors.nearest(vector, pool, selection), ...vectorScores(db, vector, [...keyword.keys()])],
      );
      const weight = model === DEFAULT_EMBEDDER && isForeign(query) ? FOREIGN_KEYWORD_WEIGHT : undefined;
      const hits = this.#load(
        fuse(keyword, cosine, weight).slice(0, count),
        model === MULTILINGUAL_EMBEDDER ? cosine : undefined,
      );
      return { hits, notes: [...notes, ...this.#backlog(vector !== undefined, scope)] };
    })();
    return retrieved ?? this.retrieve(query, { count, scope, signal });
  }

  /** Reorders retrieved hits with the cross-encoder, which reads every one of them. */
  async rerank(
    query: string,
    hits: Hit[],
    { signal }: Pick<SearchOptions, 'signal'> = {},
  ): Promise<Retrieved & { reranked: boolean }> {
    if (hits.length === 0 || isBeyondReranker(query, hits)) return { hits, notes: [], reranked: false };
    try {
      const logits = await this.#encoders.rerank(query, hits.map(withHeading), signal);
      const scored = hits.map((hit, index) => {
        const relevance = logits[index] ?? Number.NEGATIVE_INFINITY;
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

  /** The best few by keyword alone, which takes no model. */
  glimpse(query: string, scope?: Scope): Hit[] {
    return this.#load([...keywordScores(this.#db, query, LEADING_HITS, selectChunks(this.#db, scope))]);
  }

  /** Retrieves and reranks. Hits beyond the first `RERANK_COUNT` keep their retrieved order. */
  async query(query: string, { count = DEFAULT_COUNT, scope, signal }: SearchOptions = {}): Promise<Hit[]> {
    using _hold = this.hold();
    const { hits } = await this.retrieve(query, { count: Math.max(count, RERANK_COUNT), scope, signal });
    const best = await this.rerank(query, hits.slice(0, RERANK_COUNT), { signal });
    return [...best.hits, ...hits.slice(RERANK_COUNT)].slice(0, count);
  }

  #backlog(byMeaning: boolean, scope?: Scope): string[] {
    const count = (statuses: string): number =>
      this.#db
        .prepare(`SELECT count(*) FROM documents WHERE status IN (${statuses}) AND ${scope ? inScope('id') : 'id > 0'}`)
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

  #load(ranking: [chunkId: number, score: number][], similarities?: Scores): Hit[] {
    const select = this.#db.prepare<[number], Omit<Hit, 'score'>>(
      `SELECT chunks.id AS chunkId, document_id AS documentId, path AS file, name, page, start, end, heading, text
       FROM chunks JOIN documents ON documents.id = document_id WHERE chunks.id = ?`,
    );
    return ranking.flatMap(([id, score]) => {
      const hit = select.get(id);
      const similarity = similarities?.get(id);
      return hit ? [{ ...hit, score, ...(similarity !== undefined && { similarity }) }] : [];
    });
  }
}
