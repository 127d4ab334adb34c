// What tuning costs beside indexing, and what the adapter adds to a search. No model's verdict is remembered.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Library } from '../../core/library/library.ts';
import { adapt } from '../../core/search/adapter.ts';
import { embedderState } from '../../core/search/embedder-state.ts';
import { StoredAdapter } from '../../core/tuning/stored-adapter.ts';
import { tune } from '../../core/tuning/tune.ts';
import { evenSample, indexedCorpus, readQuestions } from '../datasets.ts';
import type { Lab } from '../evidence/lab.ts';
import { median, type Row, round } from '../report.ts';
import { giveFeedback } from './whole.ts';

async function timed(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export async function timeTuning(lab: Lab): Promise<Row[]> {
  using stack = new DisposableStack();
  const home = stack.adopt(mkdtempSync(join(tmpdir(), 'carrel-tuning-')), (path) => rmSync(path, { recursive: true }));
  const shelf = await lab.shelf(home, true);
  const { db, search } = shelf;
  const corpus = join(await indexedCorpus('scifact'), 'corpus');
  const library = new Library({ db, encoders: lab.runtime.encoders, emit: () => {} });
  const indexing = await timed(() => library.add([corpus]).then(() => library.finishIndexing()));
  await library.close();
  await giveFeedback(shelf, readQuestions('scifact', 'train'));
  const tuning = await timed(() => tune(lab.tuningParts(shelf)));

  // The adapter's own work is far smaller than the noise between two searches, so it is timed alone.
  const stored = new StoredAdapter(db);
  const { model } = embedderState(db);
  if (!stored.for(model)?.length) throw new Error('The tuning was not kept.');
  const times: Record<'adapter' | 'retrieval' | 'search', number[]> = { adapter: [], retrieval: [], search: [] };
  for (const { question } of evenSample(readQuestions('scifact', 'test'), 30)) {
    const { vector } = await search.match(question);
    times.adapter.push(await timed(() => adapt(stored.for(model) as Float32Array, vector)));
    times.retrieval.push(await timed(() => search.retrieve(question)));
    times.search.push(await timed(() => search.query(question)));
  }
  const adapter = median(times.adapter);
  return [
    {
      'indexing, s': round(indexing / 1000),
      'tuning, s': round(tuning / 1000),
      ratio: round(tuning / indexing),
      'adapter, ms': round(adapter),
      '% of a search': round((100 * adapter) / median(times.search)),
      '% of one without reranking': round((100 * adapter) / median(times.retrieval)),
    },
  ];
}
