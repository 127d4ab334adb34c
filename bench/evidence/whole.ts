// The default pipeline beside five whole passages, and beside itself with every learned stage off.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Heads } from '../../core/answer/stages/heads.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { inTurn } from '../../core/base/turns.ts';
import { mean } from '../../core/learning/maths.ts';
import { dataFolder, indexedFiles, type Question } from '../datasets.ts';
import { type Row, ratioOf, round } from '../report.ts';
import { type Case, casesOf, firstSearch } from './cases.ts';
import type { Asked, Generator, Lab } from './lab.ts';
import { compared, DEFAULT_STAGES, grade, survival } from './outcomes.ts';
import type { Tutor } from './training/lesson.ts';

const topFive = async (asked: Asked): Promise<Evidence[]> => (await firstSearch(asked)).slice(0, 5);
const byDefault = async (lab: Lab, heads: Heads, asked: Asked): Promise<Evidence[]> =>
  (await lab.find(asked, heads, ['abstain', ...DEFAULT_STAGES])).read;
const plainly = async (lab: Lab, heads: Heads, asked: Asked): Promise<Evidence[]> =>
  (await lab.find(asked, heads, [], true)).read;

export async function compareWhole(lab: Lab, tutor: Tutor, heads: Heads, cases: Case[]): Promise<Row[]> {
  const ours = await inTurn(cases, async (asked) => grade(tutor, asked, await byDefault(lab, heads, asked)));
  const five = await inTurn(cases, async (asked) => grade(tutor, asked, await topFive(asked)));
  const anyway = await inTurn(cases, async (asked) =>
    grade(tutor, asked, (await lab.find(asked, heads, DEFAULT_STAGES)).read),
  );
  return Object.entries({ default: ours, 'never declining': anyway }).map(([way, graded]) => ({
    set: cases[0]?.set ?? '',
    questions: cases.length,
    way,
    ...compared(graded, five),
  }));
}

/** From the question to the first token, in turns, with nothing remembered. */
export async function timeWhole(lab: Lab, writer: Generator, heads: Heads, set: string): Promise<Row[]> {
  const timed = async (asked: Case, find: (asked: Case) => Promise<Evidence[]>): Promise<number> => {
    const began = performance.now();
    await writer.write(writer.promptFor(asked.question, await find(asked)), 1);
    return performance.now() - began;
  };
  const ours = async (asked: Case): Promise<Evidence[]> => (await lab.find(asked, heads, DEFAULT_STAGES)).read;
  const cases = await casesOf(lab, set, 'test', 16, { isTimed: true });
  const times = (
    await inTurn(cases, async (asked) => [await timed(asked, ours), await timed(asked, topFive)] as const)
  ).slice(1);
  const [own, five] = [times.map(([ms]) => ms), times.map(([, ms]) => ms)];
  return [
    { 'first token': set, 'default, ms': round(mean(own)), 'top 5, ms': round(mean(five)), ...ratioOf(own, five) },
  ];
}

export async function compareOnDocuments(
  lab: Lab,
  tutors: Tutor[],
  heads: Heads,
  split: Question['split'],
): Promise<Row[]> {
  const questions = JSON.parse(readFileSync(join(import.meta.dirname, 'document-questions.json'), 'utf8')) as Record<
    Question['split'],
    Record<string, string[]>
  >;
  const files = Object.keys(questions.train).map((name) => ({
    name,
    bytes: readFileSync(join(dataFolder, 'documents', name)),
  }));
  const shelf = await lab.shelf(await indexedFiles('documents', files));
  const cases = Object.values(questions[split])
    .flat()
    .map((line) => line.split(' | '))
    .map(([question = '', ...answers]) => ({ shelf, question, answers, relevant: [] }));
  return inTurn(tutors, async (tutor) => {
    const ours = await inTurn(cases, async (asked) => grade(tutor, asked, await byDefault(lab, heads, asked)));
    const plain = await inTurn(cases, async (asked) => grade(tutor, asked, await plainly(lab, heads, asked)));
    const declined = [ours, plain].map((all) => all.filter(({ tokens }) => tokens === 0).length).join(' / ');
    return { 'real files, with': tutor.judge.id, questions: cases.length, ...compared(ours, plain, 'right'), declined };
  });
}

/** No test model writes these languages, so the measure is whether the answer reaches the prompt. */
export function compareOnLanguages(lab: Lab, heads: Heads, count: number): Promise<Row[]> {
  return inTurn(['de', 'zh', 'ru', 'ar'], async (language) => {
    const cases = await casesOf(lab, `xquad/${language}`, 'test', count);
    const kept = async (find: typeof plainly): Promise<number> =>
      round(mean(await inTurn(cases, async (asked) => survival(asked, await find(lab, heads, asked)).survives)));
    const aside = await inTurn(cases, async (asked) =>
      Number((await lab.find(asked, heads, [])).problem !== undefined),
    );
    return {
      xquad: language,
      questions: cases.length,
      'stages stood aside, %': round(100 * mean(aside)),
      'answer kept, %': await kept(byDefault),
      'with stages off': await kept(plainly),
    };
  });
}
