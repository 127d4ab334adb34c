// Answerable SQuAD 2.0 questions over the whole corpus, through the pipeline that `carrel ask` runs, with the starter set.
import { parseArgs } from 'node:util';
import type { Answer } from '../../core/answer/answer.ts';
import { plainText } from '../../core/answer/cite/citations.ts';
import { createRuntime } from '../../core/app/runtime.ts';
import { openWorkspace } from '../../core/app/workspace.ts';
import { CarrelError } from '../../core/base/errors.ts';
import { containsGold } from '../../core/learning/grading.ts';
import { STARTER_SET } from '../../core/models/library.ts';
import { testModelsFolder } from '../../core/models/testing.ts';
import { indexedCorpus, passageId, type Question, readQuestions, stableSample } from '../datasets.ts';

type Row = Record<string, string | number>;

/** Wilson's 95% interval for a share. */
export function wilson(hits: number, count: number): [number, number] {
  const z = 1.96;
  const centre = hits + z ** 2 / 2;
  const spread = z * Math.sqrt((hits * (count - hits)) / count + z ** 2 / 4);
  return [(centre - spread) / (count + z ** 2), (centre + spread) / (count + z ** 2)];
}

function shareRow(measure: string, flags: boolean[]): Row {
  const hits = flags.filter(Boolean).length;
  const interval = wilson(hits, flags.length).map((bound) => (100 * bound).toFixed(1));
  return { measure, value: Number(((100 * hits) / flags.length).toFixed(1)), '95% interval': interval.join(' to ') };
}

function meanRow(measure: string, values: number[]): Row {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / Math.max(1, values.length - 1);
  const spread = 1.96 * Math.sqrt(variance / values.length);
  const interval = [mean - spread, mean + spread].map((bound) => bound.toFixed(1));
  return { measure, value: Number(mean.toFixed(1)), '95% interval': interval.join(' to ') };
}

function score({ answers, relevant }: Question, answer: Answer) {
  const text = answer.abstained ? '' : plainText(answer);
  const right = answer.citations.map(({ file }) => relevant.includes(passageId(file)));
  return { text, correct: containsGold(text, answers), right, answer };
}

function summarise(results: ReturnType<typeof score>[]): Row[] {
  const of = <Value>(pick: (result: (typeof results)[number]) => Value): Value[] => results.map(pick);
  return [
    shareRow(
      'contains a gold answer (%)',
      of(({ correct }) => correct),
    ),
    shareRow(
      'first citation is the right passage (%)',
      of(({ right }) => right[0] === true),
    ),
    shareRow(
      'some citation is the right passage (%)',
      of(({ right }) => right.includes(true)),
    ),
    shareRow(
      'abstained, counted as a miss (%)',
      of(({ answer }) => answer.abstained),
    ),
    meanRow(
      'words in an answer',
      of(({ text }) => text.split(/\s+/).filter(Boolean).length),
    ),
    meanRow(
      'citations in an answer',
      of(({ right }) => right.length),
    ),
    meanRow(
      'prompt tokens',
      of(({ answer }) => answer.stats?.promptTokens ?? 0),
    ),
  ];
}

/** Takes `--split train|test`, `--limit N`, `--seed S`, `--draft auto|none` and `--verbose`. */
export default async function run(args: string[]): Promise<{ rows: Row[] }> {
  const { split, limit, seed, draft, verbose } = parseArgs({
    args,
    options: {
      split: { type: 'string', default: 'test' },
      limit: { type: 'string', default: 'Infinity' },
      seed: { type: 'string', default: '1' },
      draft: { type: 'string', default: 'auto' },
      verbose: { type: 'boolean', default: false },
    },
  }).values;
  if (split !== 'train' && split !== 'test') throw new CarrelError('invalid-input', '--split is train or test.');
  if (!(Number(limit) >= 1)) throw new CarrelError('invalid-input', '--limit is a positive number.');
  const answerable = readQuestions('squad2', split).filter(({ unanswerable }) => !unanswerable);
  const questions = stableSample(answerable, Number(limit), seed);

  const runtime = createRuntime({ models: testModelsFolder });
  const results: ReturnType<typeof score>[] = [];
  try {
    for (const id of STARTER_SET) await runtime.models.get(id);
    const workspace = await openWorkspace({ home: await indexedCorpus('squad2') }, runtime, () => {});
    try {
      for (const question of questions) {
        const request = { question: question.question, model: { target: 'starter', draft } };
        const answer = await workspace.answerer.answer({ ...request, sources: 'documents' });
        // Quoted passages would hold the gold answer far more often than a model's answer does.
        if (!answer.abstained && !answer.model) throw new Error(`The model did not run. ${answer.notes.join(' ')}`);
        const result = score(question, answer);
        results.push(result);
        const { correct, right, text } = result;
        if (verbose)
          console.error(JSON.stringify({ correct, right, question: question.question, text, gold: question.answers }));
        else if (results.length % 20 === 0) console.error(`Answered ${results.length} of ${questions.length}`);
      }
    } finally {
      await workspace.close();
    }
  } finally {
    await runtime.close();
  }
  return { rows: summarise(results).map((row) => ({ set: `squad2 ${split}`, questions: questions.length, ...row })) };
}
