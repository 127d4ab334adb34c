// Search by a chat model's own layers, against keywords alone and against the two small search models.
import { parseArgs } from 'node:util';
import { inTurn } from '../../core/base/turns.ts';
import { Engine } from '../../core/engine/engine.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { ndcg } from '../../core/learning/grading.ts';
import { dot, mean, toUnit } from '../../core/learning/maths.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { type TestModel, testModel, testModelsFolder } from '../../core/models/testing.ts';
import {
  chooseEmbedder,
  ONE_MODEL,
  pendingChunks,
  saveNextVectors,
  switchEmbedder,
} from '../../core/search/embedder-state.ts';
import { best } from '../../core/search/fusion.ts';
import { RERANK_COUNT, Search } from '../../core/search/search.ts';
import type { Hit } from '../../core/search/types.ts';
import { fromBlob, toBlob } from '../../core/store/vector.ts';
import { withHeading } from '../../core/text/chunk.ts';
import { withOneModel } from '../../core/tuning/one-model/encoders.ts';
import { fitHeads } from '../../core/tuning/one-model/fit.ts';
import { UNTRAINED } from '../../core/tuning/one-model/heads.ts';
import { layerFor, type ReadStates, rowsOf } from '../../core/tuning/one-model/layers.ts';
import { calibrate, Ranker } from '../../core/tuning/one-model/ranker.ts';
import { gatherReadings } from '../../core/tuning/one-model/readings.ts';
import { LONGEST_REPLY } from '../../core/tuning/teacher.ts';
import { passageId, type Question, readQuestions, stableSample } from '../datasets.ts';
import { Lab } from '../evidence/lab.ts';
import { pairedDifference, type Result, type Row, round } from '../report.ts';
import { scratchHome } from '../tuning/library.ts';
import { meanOverSeeds, SEEDS } from '../tuning/seeds.ts';

type Finder = (question: string) => Promise<Hit[]>;

/** Each text is read once, and its states are kept with the verdicts. */
async function rememberedStates(lab: Lab, engine: Engine, name: TestModel): Promise<ReadStates> {
  const file = await inspectModel(await testModel(name));
  const layers = Number(file.metadata[`${file.architecture}.block_count`]);
  const width = Number(file.metadata[`${file.architecture}.embedding_length`]);
  return async (text, job) => {
    const key = `states ${name} ${job} ${text}`;
    const known = lab.memory.get(key);
    if (known !== undefined) return rowsOf({ values: fromBlob(Buffer.from(known, 'base64')), width });
    const states = await engine.states({ weights: { target: file.path } }, text, layerFor(job, layers));
    lab.memory.set(key, toBlob(states.values).toString('base64'));
    return rowsOf(states);
  };
}

/** nDCG@10, recall@5 and the reciprocal rank, each for every question. */
async function measure(questions: Question[], find: Finder): Promise<number[][]> {
  const rows = await inTurn(questions, async ({ question, relevant }) => {
    const ids = [...new Set((await find(question)).map(({ file }) => passageId(file)))];
    const rank = ids.findIndex((id) => relevant.includes(id)) + 1 || Number.POSITIVE_INFINITY;
    return [ndcg(ids, relevant), Number(rank <= 5), 1 / rank];
  });
  return [0, 1, 2].map((column) => rows.map((row) => 100 * (row[column] as number)));
}

/** Takes `--model NAME`, `--dataset NAME`, `--split train|test` and `--questions N`. */
export default async function run(args: string[]): Promise<Result> {
  const text = (value: string) => ({ type: 'string', default: value }) as const;
  const options = { model: text('starter'), dataset: text('squad2'), split: text('test'), questions: text('300') };
  const { model, dataset, split, questions } = parseArgs({ args, options }).values;
  const answerable = readQuestions(dataset, split as Question['split']).filter(({ unanswerable }) => !unanswerable);
  const sample = stableSample(answerable, Number(questions));
  using stack = new DisposableStack();
  await using lab = new Lab();
  await using engine = new Engine(testModelsFolder);
  const { db, search: usual } = await lab.shelf(await scratchHome(dataset, stack));

  const rows: Row[] = [];
  const keywords = await measure(sample, async (question) => usual.hits([...usual.byKeyword(question, RERANK_COUNT)]));
  function report(search: string, runs: number[][][]): void {
    const [scores = [], recall = [], ranks = []] = [0, 1, 2].map((at) =>
      meanOverSeeds(runs.map((each) => each[at] ?? [])),
    );
    const figures = { 'nDCG@10': round(mean(scores)), 'recall@5': round(mean(recall)), MRR: round(mean(ranks)) };
    rows.push({ search, ...figures, 'nDCG@10 over keywords': pairedDifference(scores, keywords[0] ?? []) });
    console.error(Object.values(rows.at(-1) ?? {}).join(' | '));
  }
  report('keywords alone', [keywords]);
  if (split === 'test')
    report('the two search models', [
      await measure(sample, (question) => usual.query(question, { count: RERANK_COUNT })),
    ]);

  const read = await rememberedStates(lab, engine, model as TestModel);
  const calibration = await calibrate(read);
  const ranker = new Ranker(read, calibration);
  let heads = UNTRAINED;
  const encoders = withOneModel(lab.encoders, db, { open: async () => ({ ranker, calibration }), heads: () => heads });
  const id = `${ONE_MODEL}:${model}`;
  chooseEmbedder(db, id);
  const chunks = pendingChunks(db, -1);
  const ids = chunks.map((chunk) => chunk.id);
  saveNextVectors(db, id, ids, await encoders.embed(chunks.map(withHeading), undefined, { model: id }));
  if (!switchEmbedder(db, id)) throw new Error('The library was not indexed.');
  const search = new Search({ db, encoders });

  const pool = async (of: string) => {
    const states = await read(of, 'retrieve');
    return toUnit((states[0] as Float32Array).map((_, at) => mean(states.map((state) => state[at] as number))));
  };
  const plain = await inTurn(chunks, (chunk) => pool(withHeading(chunk)));
  const byPlainStates: Finder = async (question) => {
    const vector = await pool(question);
    return usual.hits([
      ...best(new Map(ids.map((chunkId, at) => [chunkId, dot(vector, plain[at] as Float32Array)])), RERANK_COUNT),
    ]);
  };
  report('pooled states as they are', [await measure(sample, byPlainStates)]);

  const steps: Record<string, Finder> = {
    'layers alone': async (question) => search.hits([...best((await search.match(question)).cosine, RERANK_COUNT)]),
    'with keywords': async (question) => (await search.retrieve(question)).hits,
    reranked: (question) => search.query(question, { count: RERANK_COUNT }),
  };
  for (const [step, find] of Object.entries(steps)) report(`${step}, untrained heads`, [await measure(sample, find)]);
  const teacher = (await lab.generator(model as TestModel, LONGEST_REPLY)).judge;
  const { readings } = await gatherReadings({ db, search, ranker, teacher }, () => {});
  const trained = SEEDS.map((seed) => fitHeads(readings, seededRandom(seed)));
  console.error(`${readings.length} readings`, JSON.stringify(trained.map(({ rerank }) => rerank)));
  for (const [step, find] of Object.entries(steps)) {
    const runs = await inTurn(trained, (each) => {
      heads = each;
      return measure(sample, find);
    });
    report(`${step}, trained heads`, runs);
  }
  return { rows };
}
