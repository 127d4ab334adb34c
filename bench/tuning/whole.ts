// "Tune to my library" from start to end, scored on a test split after reranking.
import { gateDeclines } from '../../core/answer/gather/gate.ts';
import { shippedHeads } from '../../core/answer/stages/heads.ts';
import { inTurn } from '../../core/base/turns.ts';
import { mean } from '../../core/learning/maths.ts';
import { RERANK_COUNT } from '../../core/search/search.ts';
import { LONGEST_REPLY } from '../../core/tuning/teacher.ts';
import { storeAnswer } from '../../core/tuning/testing.ts';
import { tune } from '../../core/tuning/tune.ts';
import { Tunings } from '../../core/tuning/tunings.ts';
import { passageId, type Question, readQuestions, stableSample } from '../datasets.ts';
import type { Lab, Shelf } from '../evidence/lab.ts';
import { pairedDifference, type Row, round } from '../report.ts';
import { goldPassages, scoreSearch, scratchHome } from './library.ts';
import { meanOverSeeds, SEEDS } from './seeds.ts';

const [TESTED, STRAYS] = [300, 40];

export async function giveFeedback(shelf: Shelf, questions: Question[]): Promise<void> {
  for (const each of questions) storeAnswer(shelf.db, each.question, await goldPassages(shelf, each), 'up');
}

/** In percent: of the questions whose gold passage was found, and of questions from another data set. */
async function declined({ db, search }: Shelf, questions: Question[]): Promise<number[]> {
  const strays = stableSample(readQuestions('multihop', 'test'), STRAYS);
  const gate = new Tunings(db).gate() ?? shippedHeads().gate;
  const all = await inTurn([...questions, ...strays], async ({ question, relevant }) => {
    const hits = await search.query(question, { count: RERANK_COUNT });
    const isFound = hits.some(({ file }) => relevant.includes(passageId(file)));
    return { isFound, isDeclined: gateDeclines(gate, question, hits, 'normal') };
  });
  return [all.filter(({ isFound }) => isFound), all.slice(-STRAYS)].map((some) =>
    round(100 * mean(some.map(({ isDeclined }) => Number(isDeclined)))),
  );
}

export async function tuneAndTest(lab: Lab, dataset: string, from: 'feedback' | 'written questions'): Promise<Row[]> {
  using stack = new DisposableStack();
  const shelf = await lab.shelf(await scratchHome(dataset, stack));
  const train = from === 'feedback' ? readQuestions(dataset, 'train') : [];
  await giveFeedback(shelf, train);
  const test = stableSample(
    readQuestions(dataset, 'test').filter(({ unanswerable }) => !unanswerable),
    TESTED,
  );
  const untuned = await scoreSearch(shelf.search, test, { isReranked: true });
  const declines = [await declined(shelf, test)];
  const parts = { ...lab.tuningParts(shelf), reader: (await lab.generator('starter', LONGEST_REPLY)).judge };
  const runs = await inTurn(SEEDS, async (seed) => {
    shelf.db.exec('DELETE FROM tunings');
    const report = await tune(parts, { seed });
    console.error(dataset, from, JSON.stringify(report));
    declines.push(await declined(shelf, test));
    return { report, scores: await scoreSearch(shelf.search, test, { isReranked: true }) };
  });
  const tuned = meanOverSeeds(runs.map(({ scores }) => scores));
  const praised = new Set(train.flatMap(({ relevant }) => relevant));
  const isNew = (_: number, at: number): boolean => !test[at]?.relevant.some((id) => praised.has(id));
  return [
    {
      set: dataset,
      from,
      untuned: round(mean(untuned)),
      'tuned, by seed': runs.map(({ scores }) => round(mean(scores))).join(', '),
      change: pairedDifference(tuned, untuned),
      'on documents without feedback': `${pairedDifference(tuned.filter(isNew), untuned.filter(isNew))}, ${tuned.filter(isNew).length} questions`,
      kept: runs.filter(({ report }) => report.kept).length,
      'gate refitted': runs.filter(({ report }) => report.gate).length,
      '% declined of found / stray: untuned, and by seed': declines.map((pair) => pair.join(' / ')).join(', '),
    },
  ];
}
