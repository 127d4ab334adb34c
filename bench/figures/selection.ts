// How well each ranker finds the right figure, where its list is cut, and what that does to the answer.
import { type Cut, keep } from '../../core/answer/gather/figures/chooser.ts';
import { rankBy } from '../../core/answer/gather/figures/helpfulness.ts';
import { inTurn } from '../../core/base/turns.ts';
import { isRight } from '../../core/learning/grading.ts';
import { mean } from '../../core/learning/maths.ts';
import type { Generator } from '../evidence/lab.ts';
import { median, pairedDifference, type Row, round } from '../report.ts';
import type { Scored } from './scores.ts';

type Pool = 'retrieved' | 'planted' | 'withheld';

/** Of the right figures in the train split, so many stay above the floor. */
const RECALL = 0.95;
/** Wrong figures shown, for each question. */
const MOST_STRAYS = 0.25;
const MARGINS = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 4];

export const percent = (values: number[]): number => round(100 * mean(values));
export const points = (ours: number[], theirs: number[]): string =>
  pairedDifference(...([ours, theirs].map((values) => values.map((value) => 100 * value)) as [number[], number[]]));

/** A planted figure takes the last place. */
function poolOf({ figures, gold, retrieved }: Scored, pool: Pool): number[] {
  const found = figures.map((_, at) => at).slice(0, retrieved);
  if (pool === 'withheld') return found.filter((at) => at !== gold);
  return pool === 'planted' && gold === retrieved ? [...found.slice(0, -1), gold] : found;
}

const scoresIn = (one: Scored, ranker: string, pool: number[]): number[] =>
  pool.map((at) => one.scores[ranker]?.[at] as number);

function ranking(one: Scored, ranker: string, kind: Pool): number[] {
  const pool = poolOf(one, kind);
  return rankBy(pool, scoresIn(one, ranker, pool)).map(({ item }) => item);
}

function kept(one: Scored, ranker: string, kind: Pool, cut: Cut): number[] {
  const pool = poolOf(one, kind);
  return keep(pool, scoresIn(one, ranker, pool), cut);
}

const hits = (all: Scored[], ranker: string, pool: Pool, count: number): number[] =>
  all.map((one) => Number(ranking(one, ranker, pool).slice(0, count).includes(one.gold)));

export function compareRankers(samples: Scored[][], pool: Pool): Row[] {
  const all = samples.flat();
  return Object.keys(all[0]?.scores ?? {}).map((ranker) => {
    const first = hits(all, ranker, pool, 1);
    const times = all.flatMap(({ ms }) => (ms[ranker] ? ms[ranker] / (ms['cross-encoder'] as number) : []));
    return {
      pool,
      ranker,
      'hit@1': percent(first),
      'by seed': samples.map((sample) => percent(hits(sample, ranker, pool, 1))).join(', '),
      'hit@3': percent(hits(all, ranker, pool, 3)),
      'hit@1 less search order': points(first, hits(all, 'search order', pool, 1)),
      'hit@1 less cross-encoder': points(first, hits(all, 'cross-encoder', pool, 1)),
      'hit@3 less cross-encoder': points(hits(all, ranker, pool, 3), hits(all, 'cross-encoder', pool, 3)),
      'time, in cross-encoders': times.length > 0 ? round(median(times)) : '',
    };
  });
}

/** The model reads the one best figure. */
export async function compareAnswers(
  { judge, promptFor }: Generator,
  all: Scored[],
  rankers: string[],
): Promise<Row[]> {
  const graded = (pick: (one: Scored) => number | undefined): Promise<number[]> =>
    inTurn(all, async (one) => {
      const passage = one.figures[pick(one) ?? -1]?.passage;
      const { text } = await judge.reply(promptFor(one.question.question, passage ? [passage] : []));
      return Number(isRight(text, one.question.answers));
    });
  const without = await graded(() => undefined);
  const rows = await inTurn(rankers, async (ranker) => {
    const right = await graded((one) => ranking(one, ranker, 'retrieved')[0]);
    const planted = await graded((one) => ranking(one, ranker, 'planted')[0]);
    return {
      'figure by': ranker,
      right: percent(right),
      planted: percent(planted),
      'less none': points(right, without),
    };
  });
  return [{ 'figure by': 'none', right: percent(without), planted: '', 'less none': '' }, ...rows];
}

/** Each question here has one right figure and a real one may have more, so the margin is the widest that costs little. */
export function chooseCut(all: Scored[], ranker: string): Cut {
  const golds = all.map(({ scores, gold }) => scores[ranker]?.[gold] as number).sort((a, b) => a - b);
  const floor = golds[Math.floor((1 - RECALL) * golds.length)] as number;
  const strays = (margin: number): number =>
    mean(all.map((one) => kept(one, ranker, 'planted', { floor, margin }).filter((at) => at !== one.gold).length));
  return { floor, margin: MARGINS.findLast((margin) => strays(margin) <= MOST_STRAYS) ?? 0 };
}

export function measureCut(all: Scored[], ranker: string, cut: Cut): Row {
  const lists = all.map((one) => kept(one, ranker, 'retrieved', cut));
  return {
    'cut of': ranker,
    floor: round(cut.floor),
    margin: cut.margin,
    'right one shown': percent(lists.map((list, at) => Number(list.includes(all[at]?.gold as number)))),
    'figures shown': round(mean(lists.map(({ length }) => length))),
    'any shown when it is withheld': percent(all.map((one) => Number(kept(one, ranker, 'withheld', cut).length > 0))),
  };
}
