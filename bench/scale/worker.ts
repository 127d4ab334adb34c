// A process that does nothing but search, so that its memory is the core's and its first search is a cold one.

import { openCarrel } from '../../core/app/carrel.ts';
import { serve } from '../../core/base/worker/serve.ts';
import { testModelsFolder } from '../../core/models/testing.ts';
import type { Scores } from '../../core/search/fusion.ts';
import { keywordScores, toPhrases } from '../../core/search/keywords.ts';
import { Search } from '../../core/search/search.ts';
import { realEncoders } from '../../core/search/testing.ts';
import { VectorIndex } from '../../core/search/vector-index.ts';
import { nearestScores } from '../../core/search/vectors.ts';
import { type Database, openStore } from '../../core/store/store.ts';

export interface Measurement {
  firstMs: number;
  searchMs: number[];
  /** These three are for the questions that were also scanned. */
  scanMs: number[];
  vectorsKept: number[];
  keywordsKept: number[];
  peakBytes: number;
}

const TOP = 30;
/** As many as search asks of each index. */
const POOL = 200;

async function timed<Value>(work: () => Value | Promise<Value>): Promise<[Value, number]> {
  const start = performance.now();
  return [await work(), performance.now() - start];
}

function shareKept(truth: Iterable<number>, found: Iterable<number>): number {
  const best = new Set([...found].slice(0, TOP));
  const wanted = [...truth];
  return wanted.length === 0 ? 1 : wanted.filter((id) => best.has(id)).length / wanted.length;
}

/** BM25 over every chunk that has any of the words. */
function allKeywords(db: Database, question: string): number[] {
  return db
    .prepare<[string], number>(
      `SELECT rowid FROM chunk_words WHERE chunk_words MATCH ? ORDER BY bm25(chunk_words), rowid LIMIT ${TOP}`,
    )
    .pluck()
    .all(toPhrases(question).join(' OR '));
}

const methods = {
  async measure({
    home,
    questions,
    scans,
  }: {
    home: string;
    questions: string[];
    scans: number;
  }): Promise<Measurement> {
    // The whole core is open beside the search that is timed, so that the memory counts all of it.
    const carrel = await openCarrel({ paths: { home, models: testModelsFolder } });
    const store = await openStore({ home });
    const { db } = store;
    const encoders = realEncoders();
    try {
      const vectors = await encoders.embed(questions);
      const search = new Search({ db, encoders });
      const retrieve = async (question: string): Promise<number> => {
        const [{ hits, notes }, ms] = await timed(() => search.retrieve(question));
        if (hits.length === 0 || notes.length > 0) throw new Error(`A step of search did not run. ${notes.join(' ')}`);
        return ms;
      };
      const firstMs = await retrieve('What is this library about?');
      const result: Measurement = {
        firstMs,
        searchMs: [],
        scanMs: [],
        vectorsKept: [],
        keywordsKept: [],
        peakBytes: 0,
      };
      const scanned = new Map<Float32Array, Scores>();
      for (const [at, question] of questions.entries()) {
        result.searchMs.push(await retrieve(question));
        if (at >= scans) continue;
        const vector = vectors[at] as Float32Array;
        const [exact, ms] = await timed(() => nearestScores(db, vector, TOP));
        result.scanMs.push(ms);
        scanned.set(vector, exact);
        result.keywordsKept.push(shareKept(allKeywords(db, question), keywordScores(db, question, POOL).keys()));
      }
      result.peakBytes = 1024 * process.resourceUsage().maxRSS;
      const index = new VectorIndex(db);
      for (const [vector, exact] of scanned) {
        result.vectorsKept.push(shareKept(exact.keys(), index.nearest(vector, POOL).keys()));
      }
      return result;
    } finally {
      await encoders.close();
      await carrel.close();
      store.close();
    }
  },
};

export type ScaleMethods = typeof methods;

serve(methods);
