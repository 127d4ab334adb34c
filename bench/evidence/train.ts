// Trains the heads that ship, on the train splits, each behind the stages before it.
import { writeFileSync } from 'node:fs';
import { shownText } from '../../core/answer/gather/excerpts.ts';
import { pickPassages } from '../../core/answer/gather/pick-passages.ts';
import { pruneSentences } from '../../core/answer/gather/prune-sentences.ts';
import { HEADS_FILE, type Heads, PROBE } from '../../core/answer/stages/heads.ts';
import type { EvidenceStage } from '../../core/answer/stages/stage.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { RESPONDENTS } from '../../core/answer/write/router.ts';
import { inTurn } from '../../core/base/turns.ts';
import { logChanceOfMask, negated } from '../../core/learning/choices.ts';
import { fitHead, type Head, scoreOf } from '../../core/learning/head.ts';
import { mean } from '../../core/learning/maths.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { fitGate } from '../../core/tuning/fit-gate.ts';
import { type Row, round, sum } from '../report.ts';
import {
  type Case,
  casesOf,
  everySearch,
  gateLessons,
  generalCases,
  interleaved,
  TRAINING_QUESTIONS,
} from './cases.ts';
import { claimsOf } from './claims.ts';
import type { Lab } from './lab.ts';
import { DEFAULT_STAGES, routeOutcome, searchTable, survival } from './outcomes.ts';
import type { Lesson } from './training/lesson.ts';
import { learnSentenceOrder, preferLists } from './training/order-sentences.ts';
import { rewardPicking, warmUpPicking } from './training/pick-passages.ts';
import { learnAnswerSentences, rewardPruning } from './training/prune-sentences.ts';
import {
  exponentialHelp,
  type Help,
  optimalHelp,
  productivity,
  type SearchTable,
  searchesChosen,
  trainSearchPolicy,
} from './training/search-policy.ts';

/** The heads before their reward stage, which the benchmark reports beside the final ones. */
export const FIRST_PHASES_FILE = `${import.meta.dirname}/first-phases.json`;

const CREDIT =
  'Trained on questions from SQuAD 2.0 (Rajpurkar, Jia and Liang, 2018) and HotpotQA (Yang et al., 2018), both CC BY-SA 4.0 and quoting Wikipedia, and on model-written general questions.';
/** How many of them each stage that needs the teacher gets. */
const TAUGHT = { select: 80, order: 80, prune: 100 };
/** Budgets are shares of the text of five passages. The prompt's own words take the rest of a third. */
const CUTS: Record<'select' | 'prune', { apply: EvidenceStage; budget: number; moves: Head[] }> = {
  select: { apply: pickPassages, budget: 0.62, moves: [-1, -2, -2.5, -3, -3.5, -4].map((by) => ({ 'stop bias': by })) },
  prune: {
    apply: pruneSentences,
    budget: 0.27,
    moves: [0, 1, 2, 3].flatMap((bias) => [0, -1, -2].map((long) => ({ bias, 'long bias': long }))),
  },
};
/** In points of answers kept, for the text of five passages. */
const TEXT_PRICE = 10;
/** Of claims that cite the closest wrong passage. False alarms vary far more between articles than this does. */
const WRONG_CLAIMS_FLAGGED = 0.8;
const HELPS: Record<string, Help> = {
  strict: optimalHelp(3, true),
  optimal: optimalHelp(3, false),
  'exponential 0.8': exponentialHelp(0.8),
  'exponential 0.95': exponentialHelp(0.95),
  'exponential 0.98': exponentialHelp(0.98),
};

/** `five` is the length of the five best passages. */
type Taught = Case & Lesson & { five: number };

const moved = (head: Head, move: Head): Head => ({
  ...head,
  ...Object.fromEntries(Object.entries(move).map(([name, by]) => [name, round((head[name] ?? 0) + by)])),
});
const lengthOf = (passages: Evidence[]): number => sum(passages.map((passage) => shownText(passage).length));

/** Of these moves of a stage's cut, the one that keeps most answers with their support, within the budget on every set. */
async function bestMove(
  lab: Lab,
  heads: Heads,
  stage: keyof typeof CUTS,
  lessons: Taught[],
): Promise<{ move: Head; row: Row }> {
  const { apply, budget, moves } = CUTS[stage];
  const tried = await inTurn(moves, async (move) => {
    const results = await inTurn(lessons, async (lesson) => {
      const read = await apply(lesson.passages, lab.context(lesson, { ...heads, [stage]: moved(heads[stage], move) }));
      const { survives, supported } = survival(lesson, read);
      return { set: lesson.set, kept: Math.min(survives, supported), length: lengthOf(read), five: lesson.five };
    });
    const sets = [...Map.groupBy(results, ({ set }) => set).values()];
    const shares = sets.map((some) => sum(some.map(({ length }) => length)) / sum(some.map(({ five }) => five)));
    const kept = sets.map((some) => mean(some.map((result) => result.kept)));
    const row = {
      stage,
      move: JSON.stringify(move),
      'kept, %': kept.map(round).join(', '),
      'text / five passages': shares.map(round).join(', '),
    };
    console.error(JSON.stringify(row));
    return {
      move,
      row,
      worth: mean(kept) - TEXT_PRICE * mean(shares) - 1000 * Math.max(0, Math.max(...shares) - budget),
    };
  });
  return tried.reduce((best, each) => (each.worth > best.worth ? each : best));
}

/** Takes the form of help that is right most often on held-out folds, with a search priced at a hundredth of an error. */
async function trainSearching(tables: SearchTable[]): Promise<{ head: Head; rows: Row[] }> {
  const tried = await inTurn(Object.entries(HELPS), async ([name, help]) => {
    const heads = await inTurn([0, 1, 2], (fold) =>
      trainSearchPolicy(
        tables.filter((_, at) => at % 3 !== fold),
        help,
        seededRandom(fold),
        200,
      ),
    );
    const searches = tables.map((table, at) => searchesChosen(heads[at % 3] as Head, table));
    const right = tables.map(({ isRight }, at) => isRight[searches[at] as number] as boolean);
    const accuracy = mean(right.map(Number));
    const row = {
      help: name,
      'right, %': round(100 * accuracy),
      searches: round(mean(searches)),
      productivity: round(productivity(searches, right)),
    };
    return { help, row, worth: accuracy - 0.01 * mean(searches) };
  });
  const { help } = tried.reduce((best, each) => (each.worth > best.worth ? each : best));
  return { head: await trainSearchPolicy(tables, help, seededRandom(1)), rows: tried.map(({ row }) => row) };
}

async function trainCheck(lab: Lab): Promise<Head> {
  const claims = await claimsOf(lab, 'train', 150);
  const head = fitHead(
    claims.map(({ features, passage }) => ({
      items: [features],
      loss: (scores) => negated(logChanceOfMask(scores, [passage === 'right'])),
    })),
  );
  const wrong = claims
    .filter(({ passage }) => passage === 'closest other')
    .map(({ features }) => scoreOf(head, features));
  return moved(head, {
    bias: -(wrong.sort((a, b) => a - b)[Math.floor(WRONG_CLAIMS_FLAGGED * wrong.length)] as number),
  });
}

export async function train(lab: Lab): Promise<Row[]> {
  const doing = (step: string): void => console.error(`${new Date().toTimeString().slice(0, 8)} ${step}`);
  const [squad, multihop] = [
    await casesOf(lab, 'squad2', 'train', TRAINING_QUESTIONS),
    await casesOf(lab, 'multihop', 'train', TRAINING_QUESTIONS),
  ];
  const cases = interleaved(squad, multihop);
  const tutor = await lab.generator('starter');

  doing('Searching');
  const found = await inTurn(cases, async (asked) => (await everySearch(asked)).found);
  const after = (searches: number): Taught[] =>
    cases.map((asked, at) => ({
      ...asked,
      passages: found[at]?.[searches - 1] ?? [],
      five: lengthOf(found[at]?.[0]?.slice(0, 5) ?? []),
    }));
  const gate = fitGate(await gateLessons(lab));
  const heads: Heads = {
    ...{
      credit: CREDIT,
      teacher: 'Flan-T5 Base',
      probe: (await lab.relevanceOf(PROBE.query, PROBE.texts)).map(round),
      gate,
    },
    ...{
      search: {},
      select: {},
      order: {},
      prune: {},
      check: await trainCheck(lab),
      routes: { features: [], rows: [] },
    },
  };

  doing('Picking passages');
  const select = warmUpPicking([...after(1), ...after(2), ...after(3)]);
  heads.select = await rewardPicking(select, after(2).slice(0, TAUGHT.select), tutor);
  const picking = await bestMove(lab, heads, 'select', after(2));
  heads.select = moved(heads.select, picking.move);
  const picked = await inTurn(after(2), async (lesson) => ({
    ...lesson,
    passages: await pickPassages(lesson.passages, lab.context(lesson, heads)),
  }));

  doing('Pruning sentences');
  const prune = await learnAnswerSentences(picked, tutor);
  const rewarded = await rewardPruning(prune, picked.slice(0, TAUGHT.prune), tutor);
  heads.prune = rewarded.head;
  const pruning = await bestMove(lab, heads, 'prune', picked);
  heads.prune = moved(heads.prune, pruning.move);

  doing('Ordering sentences');
  const order = await learnSentenceOrder(picked.slice(0, TAUGHT.order), tutor);
  heads.order = await preferLists(order, picked.slice(-TAUGHT.order), tutor);

  doing('Deciding to search');
  // They are few, so each counts three times.
  const general = generalCases((squad[0] as Case).shelf, 'train');
  const searching = await trainSearching(
    await inTurn(interleaved(cases, [...general, ...general, ...general]), (asked) =>
      searchTable(lab, tutor, heads, asked),
    ),
  );
  heads.search = searching.head;

  doing('Routing');
  const draft = await lab.generator('starter-draft');
  const outcomes = await inTurn(cases, async (asked) =>
    routeOutcome(lab, [draft, tutor], asked, (await lab.find(asked, heads, DEFAULT_STAGES)).read),
  );
  const rows = outcomes.map(({ features, errors }) =>
    [
      ...Object.values(features).map((value) => Number(value.toFixed(2))),
      ...RESPONDENTS.map((name) => errors[name]),
    ].join(' '),
  );
  heads.routes = { features: Object.keys(outcomes[0]?.features ?? {}), rows };

  writeFileSync(HEADS_FILE, `${JSON.stringify(heads, null, 2)}\n`);
  writeFileSync(
    FIRST_PHASES_FILE,
    `${JSON.stringify({ select: moved(select, picking.move), order, prune: moved(prune, pruning.move) }, null, 2)}\n`,
  );
  return [
    { 'questions that rewarded pruning': rewarded.questions, gate: gate.head ? 'fitted' : 'best score' },
    picking.row,
    pruning.row,
    ...searching.rows,
  ];
}
