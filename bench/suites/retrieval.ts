// nDCG@10 of each stage of search, over documents imported by the product itself.
import { parseArgs } from 'node:util';
import { CarrelError } from '../../core/base/errors.ts';
import { ndcg } from '../../core/learning/grading.ts';
import { mean } from '../../core/learning/maths.ts';
import { keywordScores } from '../../core/search/keywords.ts';
import { Search } from '../../core/search/search.ts';
import { realEncoders } from '../../core/search/testing.ts';
import type { Encoders, Hit } from '../../core/search/types.ts';
import { nearestScores } from '../../core/search/vectors.ts';
import { type Database, openStore } from '../../core/store/store.ts';
import { evenSample, indexedCorpus, passageId, readQuestions } from '../datasets.ts';

/** Enough chunks to come from ten different documents. */
const DEPTH = 100;
const RESAMPLES = 5000;

/** The 95% percentile bootstrap interval of the mean, from a fixed seed. */
function interval(values: number[]): string {
  let state = 1;
  const draw = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return values[state % values.length] ?? 0;
  };
  const means = Array.from({ length: RESAMPLES }, () => mean(values.map(draw))).sort((a, b) => a - b);
  return [0.025, 0.975].map((share) => means[Math.floor(share * RESAMPLES)]?.toFixed(3)).join(' to ');
}

/** The files that each stage finds for a question, best first. */
async function rank(db: Database, encoders: Encoders, question: string): Promise<Record<string, string[]>> {
  const pathOf = db.prepare('SELECT path FROM chunks JOIN documents ON documents.id = document_id WHERE chunks.id = ?');
  const chunkFiles = (ids: Iterable<number>): string[] => Array.from(ids, (id) => pathOf.pluck().get(id) as string);
  const hitFiles = (hits: Hit[]): string[] => hits.map(({ file }) => file);

  const search = new Search({ db, encoders });
  const [vector] = await encoders.embed([question]);
  const fused = await search.retrieve(question, { count: DEPTH });
  const reranked = await search.query(question, { count: DEPTH });
  if (!vector || fused.notes.length > 0 || reranked[0]?.relevance === undefined) {
    throw new Error(`A step of search did not run. ${fused.notes.join(' ')}`);
  }
  return {
    keyword: chunkFiles(keywordScores(db, question, DEPTH).keys()),
    vector: chunkFiles(nearestScores(db, vector, DEPTH).keys()),
    fused: hitFiles(fused.hits),
    'reranked (default)': hitFiles(reranked),
  };
}

/** Takes `--dataset NAME`, `--split train|test` and `--questions N`. */
export default async function run(args: string[]): Promise<{ rows: Record<string, string | number>[] }> {
  const { dataset, split, questions } = parseArgs({
    args,
    options: {
      dataset: { type: 'string', default: 'scifact' },
      split: { type: 'string', default: 'test' },
      questions: { type: 'string', default: 'Infinity' },
    },
  }).values;
  if (split !== 'train' && split !== 'test') throw new CarrelError('invalid-input', '--split is train or test.');
  const answerable = readQuestions(dataset, split).filter(({ unanswerable }) => !unanswerable);
  const sample = evenSample(answerable, Math.min(Number(questions), answerable.length));
  if (sample.length === 0) throw new CarrelError('invalid-input', '--questions is a positive number.');

  const store = await openStore({ home: await indexedCorpus(dataset) });
  const encoders = realEncoders();
  const scores: Record<string, number[]> = {};
  try {
    for (const { question, relevant } of sample) {
      for (const [stage, files] of Object.entries(await rank(store.db, encoders, question))) {
        scores[stage] ??= [];
        scores[stage].push(ndcg(files.map(passageId), relevant));
      }
    }
  } finally {
    await encoders.close();
    store.close();
  }

  const rows = Object.entries(scores).map(([stage, values]) => ({
    set: `${dataset} ${split}`,
    questions: sample.length,
    stage,
    'nDCG@10': Number(mean(values).toFixed(4)),
    '95% interval': interval(values),
    'paired gain over fused': interval(values.map((value, index) => value - (scores.fused?.[index] ?? 0))),
  }));
  return { rows };
}
