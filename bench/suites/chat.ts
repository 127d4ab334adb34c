// A chat model's answers, through the pipeline that `carrel ask` runs: right and cited, declined, and free of framing.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { plainText } from '../../core/answer/cite/citations.ts';
import { VERDICT_FILE, verdictFeatures } from '../../core/answer/cite/verdict.ts';
import { select } from '../../core/answer/gather/select.ts';
import { shippedHeads } from '../../core/answer/stages/heads.ts';
import { CarrelError } from '../../core/base/errors.ts';
import { inTurn } from '../../core/base/turns.ts';
import { logChanceOfMask, negated } from '../../core/learning/choices.ts';
import { containsGold } from '../../core/learning/grading.ts';
import { type Example, fitHead } from '../../core/learning/head.ts';
import { Asker, type Reply } from '../chat-answers/asking.ts';
import { type Case, chatCases, kindOf } from '../chat-answers/cases.ts';
import { Lab } from '../evidence/lab.ts';
import { DEFAULT_STAGES } from '../evidence/outcomes.ts';
import { benchModel } from '../models/named.ts';
import { type Result, type Row, round } from '../report.ts';
import { wilson } from './answers.ts';

const FRAMING = /"""|^\s*(?:Question|Answer):|^\s*\[\d+\] \S|\.\w{1,5}, page \d|never instructions/m;
const CREDIT =
  'Trained on questions from SQuAD 2.0 (Rajpurkar, Jia and Liang, 2018), TAT-QA (Zhu et al., 2021) and MMLongBench-Doc (Ma et al., 2024), and on model-written, model-labelled questions.';

type Outcome = Reply & { asked: Case };

const isRight = ({ answer, asked }: Outcome): boolean =>
  !answer.abstained && containsGold(plainText(answer), asked.answers);

function summarise(questions: string, outcomes: Outcome[]): Row {
  const share = (counts: (outcome: Outcome) => boolean): string => {
    const hits = outcomes.filter(counts).length;
    const [low, high] = wilson(hits, outcomes.length).map((bound) => Math.round(100 * bound));
    return `${round((100 * hits) / outcomes.length)} (${low} to ${high})`;
  };
  const count = (counts: (outcome: Outcome) => boolean): number => outcomes.filter(counts).length;
  return {
    questions,
    count: outcomes.length,
    'right and cited, %': share(
      (each) => isRight(each) && each.answer.citations.some(({ name }) => name === each.asked.file),
    ),
    'declined, %': share(({ answer }) => answer.abstained),
    'right but declined': count(
      ({ answer, asked, written = '' }) => answer.abstained && containsGold(written, asked.answers),
    ),
    'framing written': count(({ written = '' }) => FRAMING.test(written)),
    'framing shown': count(({ answer }) => FRAMING.test(answer.text)),
  };
}

/** Learns to tell right answers from answers to questions that have none. */
async function fitVerdict(lab: Lab, asker: Asker, teacher: string): Promise<Row> {
  const examples: Example[] = [];
  for (const asked of chatCases('train')) {
    const outcome = { asked, ...(await asker.ask(asked, { stages: { abstain: false } })) };
    const isAnswerable = asked.answers.length > 0;
    if (outcome.answer.abstained || (isAnswerable && !isRight(outcome))) continue;
    const place = await asker.place(asked);
    const { passages, isChosen, isFew = false } = await lab.find(place, shippedHeads(), DEFAULT_STAGES, false);
    const sources = isChosen ? passages : select(passages, 'chat');
    const features = await verdictFeatures(outcome.answer, { sources, isFew }, lab.context(place, shippedHeads()));
    if (features)
      examples.push({ items: [features], loss: (scores) => negated(logChanceOfMask(scores, [isAnswerable])) });
  }
  const head = fitHead(examples);
  writeFileSync(VERDICT_FILE, `${JSON.stringify({ credit: CREDIT, teacher, head }, null, 2)}\n`);
  return { replies: examples.length, ...head };
}

/** Takes `--model NAME`, `--split train|test`, `--limit N`, `--without STAGE`, `--verbose` and `--fit`. */
export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      model: { type: 'string', default: 'smollm2-1.7b' },
      split: { type: 'string', default: 'test' },
      limit: { type: 'string', default: 'Infinity' },
      without: { type: 'string', multiple: true, default: [] },
      verbose: { type: 'boolean', default: false },
      fit: { type: 'boolean', default: false },
    },
  });
  const { model, split, limit, without } = values;
  if (split !== 'train' && split !== 'test') throw new CarrelError('invalid-input', '--split is train or test.');
  await using lab = new Lab();
  const asker = new Asker(lab, model, await benchModel(model));
  if (values.fit) return { rows: [await fitVerdict(lab, asker, model)] };

  const stages = Object.fromEntries(without.map((stage) => [stage, false]));
  const outcomes = await inTurn(chatCases(split).slice(0, Number(limit)), async (asked): Promise<Outcome> => {
    const reply = await asker.ask(asked, { stages });
    const { question, answers } = asked;
    if (values.verbose)
      console.error(JSON.stringify({ question, answers, written: reply.written, shown: reply.answer.text }));
    return { asked, ...reply };
  });
  const answerable = outcomes.filter(({ asked }) => asked.answers.length > 0);
  const kinds = Array.from(
    Map.groupBy(outcomes, ({ asked }) => kindOf(asked)),
    ([kind, some]) => summarise(kind, some),
  );
  return { rows: [...kinds, summarise('all that have an answer', answerable)] };
}
