// Search before reranking against an exact vector scan, on an encrypted library that grows to each size in turn.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CarrelError } from '../../core/base/errors.ts';
import { WorkerProcess } from '../../core/base/worker/process.ts';
import { estimator, makeCodes } from '../../core/search/codes.ts';
import { realEncoders } from '../../core/search/testing.ts';
import { openStore } from '../../core/store/store.ts';
import { median, type Result, type Row, ratioOf, round, sum } from '../report.ts';
import { grow, readPassages, realVectors, sampleQuestions, vectorMaker } from '../scale/data.ts';
import type { Measurement, ScaleMethods } from '../scale/worker.ts';

/** The exact scans of each size read about so many vectors in all. */
const SCANNED_VECTORS = 4_000_000;
const LEAST_SCANS = 6;

const mean = (values: number[]): number => sum(values) / values.length;
const p95 = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[Math.ceil(0.95 * values.length) - 1] as number;

function bestTen(scores: ArrayLike<number>): number[] {
  const places = Array.from(scores, (_, place) => place);
  return places.sort((a, b) => (scores[b] as number) - (scores[a] as number)).slice(0, 10);
}

/** How well the codes alone rank these vectors. Made vectors flatter the index if they score higher than real ones. */
function difficulty(name: string, vectors: Float32Array[], queries: Float32Array[]): Row {
  const codes = makeCodes([...vectors.keys()], vectors);
  const kept = queries.map((query) => {
    const exact = vectors.map((vector) =>
      vector.reduce((total, value, at) => total + value * (query[at] as number), 0),
    );
    const found = bestTen(estimator(query)(codes));
    return bestTen(exact).filter((place) => found.includes(place)).length / 10;
  });
  return { vectors: name, count: vectors.length, 'top 10 kept by codes alone': round(mean(kept)) };
}

async function measure(home: string, questions: string[], size: number): Promise<Measurement> {
  const entry = new URL('../scale/worker', import.meta.url);
  const worker = new WorkerProcess<ScaleMethods>({ label: 'The measuring process', entry });
  const scans = Math.max(LEAST_SCANS, Math.round(SCANNED_VECTORS / size));
  return worker.call('measure', { home, questions, scans }).finally(() => worker.stop());
}

function describe(size: number, measured: Measurement, smallest: Measurement): Row {
  const { ratio, range } = ratioOf(measured.searchMs.slice(0, measured.scanMs.length), measured.scanMs);
  return {
    chunks: size,
    searches: measured.searchMs.length,
    'median ms': round(median(measured.searchMs)),
    'p95 ms': round(p95(measured.searchMs)),
    'first ms': round(measured.firstMs),
    growth: round(median(measured.searchMs) / median(smallest.searchMs)),
    scans: measured.scanMs.length,
    'scan ms': round(median(measured.scanMs)),
    'search / scan': `${ratio} (${range})`,
    "scan's top 30 kept": round(mean(measured.vectorsKept)),
    "BM25's top 30 kept": round(mean(measured.keywordsKept)),
    'peak MB': round(measured.peakBytes / 1e6),
  };
}

/** Takes `--sizes N,N`, `--questions N` and `--real N`, the number of passages that are embedded. */
export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      sizes: { type: 'string', default: '100000,1000000' },
      questions: { type: 'string', default: '90' },
      real: { type: 'string', default: '1500' },
    },
  });
  const sizes = values.sizes
    .split(',')
    .map(Number)
    .sort((a, b) => a - b);
  if (
    ![...sizes, Number(values.questions), Number(values.real)].every((count) => Number.isInteger(count) && count > 0)
  ) {
    throw new CarrelError('invalid-input', '--sizes, --questions and --real take positive whole numbers.');
  }
  const passages = readPassages();
  const questions = sampleQuestions(Number(values.questions));
  const encoders = realEncoders();
  const [real, queries] = await Promise.all([
    realVectors(encoders, passages, Number(values.real)),
    encoders.embed(questions),
  ]).finally(() => encoders.close());
  const nextVector = vectorMaker(real);
  const checks = [difficulty('real', real, queries), difficulty('made', real.map(nextVector), queries)];

  // Public data that is thrown away leaves no key in the user's keychain.
  process.env.CARREL_KEYCHAIN = 'off';
  const home = mkdtempSync(join(tmpdir(), 'carrel-scale-'));
  const rows: Row[] = [];
  let smallest: Measurement | undefined;
  try {
    for (const size of sizes) {
      console.error(`Growing the library to ${size} chunks`);
      const store = await openStore({ home });
      try {
        // Only for filling: the library is thrown away, and is measured through a connection of its own.
        store.db.pragma('journal_mode = MEMORY');
        store.db.pragma('synchronous = OFF');
        store.db.pragma('cache_size = -500000');
        grow(store.db, size, passages, nextVector);
      } finally {
        store.close();
      }
      console.error(`Searching ${size} chunks`);
      const measured = await measure(home, questions, size);
      smallest ??= measured;
      rows.push({
        ...describe(size, measured, smallest),
        'file MB': round(statSync(join(home, 'carrel.db')).size / 1e6),
      });
    }
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
  return { rows: [...rows, ...checks] };
}
