// Declining, the decision to search, the router and the citation check.
import { shouldAbstain } from '../../core/answer/gather/abstain.ts';
import { gateDeclines, scoreFeatures } from '../../core/answer/gather/gate.ts';
import type { Heads } from '../../core/answer/stages/heads.ts';
import { CAUTIONS, type Respondent } from '../../core/answer/stages/types.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { fitRouter, type Outcome, PRICE, RESPONDENTS, route, storedOutcomes } from '../../core/answer/write/router.ts';
import { inTurn } from '../../core/base/turns.ts';
import { scoreOf } from '../../core/learning/head.ts';
import { mean } from '../../core/learning/maths.ts';
import { fitConfidence, normalisedArea, PLAIN_CONFIDENCES } from '../../core/tuning/fit-gate.ts';
import { pairedDifference, type Row, round } from '../report.ts';
import { type Case, casesOf, firstSearch, gateLessons, generalCases, rankingOf } from './cases.ts';
import { claimsOf } from './claims.ts';
import type { Generator, Lab } from './lab.ts';
import { DEFAULT_STAGES, readerSays, routeOutcome, searchTable } from './outcomes.ts';
import type { Tutor } from './training/lesson.ts';
import { productivity, type SearchTable, searchesChosen } from './training/search-policy.ts';

const percent = (flags: boolean[]): number => round(100 * mean(flags.map(Number)));

export async function measureDeclining(lab: Lab, heads: Heads, squad: Case[], multihop: Case[]): Promise<Row[]> {
  const removed = squad.map((asked) => asked.withoutSource());
  const unanswerable = await casesOf(lab, 'squad2', 'test', Math.min(squad.length, 80), { unanswerable: true });
  const groups = {
    'source article removed': removed,
    answerable: squad,
    'answerable, multihop': multihop,
    'SQuAD’s unanswerable': unanswerable,
  };
  const declined = await inTurn(Object.entries(groups), async ([name, cases]) => {
    const found = await inTurn(cases, async (asked) => ({
      question: asked.question,
      passages: await firstSearch(asked),
    }));
    const byCaution = CAUTIONS.map((caution) => [
      caution,
      percent(found.map(({ question, passages }) => gateDeclines(heads.gate, question, passages, caution))),
    ]);
    return {
      'declined, %': name,
      questions: cases.length,
      ...Object.fromEntries(byCaution),
      'plain rule': percent(found.map(shouldAbstain)),
    };
  });
  const rankings = await inTurn([...squad, ...multihop, ...removed], rankingOf);
  const fitted = fitConfidence(await gateLessons(lab));
  const confidences = { ...PLAIN_CONFIDENCES, fitted: (scores: number[]) => scoreOf(fitted, scoreFeatures(scores)) };
  const areas = Object.entries(confidences).map(([name, confidence]) => [
    name,
    round(
      normalisedArea(
        rankings.map(({ quality }) => quality),
        rankings.map(({ scores }) => confidence(scores)),
      ) ?? 0,
    ),
  ]);
  return [...declined, { confidence: 'nAUC', ...Object.fromEntries(areas) }];
}

export async function measureSearching(lab: Lab, tutor: Tutor, heads: Heads, cases: Case[]): Promise<Row[]> {
  const general = generalCases((cases[0] as Case).shelf, 'test');
  const tables = await inTurn([...cases, ...general], (asked) => searchTable(lab, tutor, heads, asked));
  const policies: Record<string, (table: SearchTable) => number> = {
    learned: (table) => searchesChosen(heads.search, table),
    never: () => 0,
    once: () => 1,
    twice: () => 2,
  };
  const outcomes = Object.entries(policies).map(([policy, choose]) => {
    const searches = tables.map(choose);
    return { policy, searches, right: tables.map(({ isRight }, at) => isRight[searches[at] as number] as boolean) };
  });
  const points = (right: boolean[] = []): number[] => right.map((is) => 100 * Number(is));
  return outcomes.map(({ policy, searches, right }, at) => ({
    searching: policy,
    'right, %': percent(right),
    'less learned': at ? pairedDifference(points(right), points(outcomes[0]?.right)) : '',
    searches: round(mean(searches)),
    productivity: round(productivity(searches, right)),
    'document questions unsearched, %': percent(searches.slice(0, cases.length).map((count) => count === 0)),
    'searched if unknown, %': percent(searches.filter((_, index) => !tables[index]?.isRight[0]).map(Boolean)),
    'searched if known, %': percent(searches.filter((_, index) => tables[index]?.isRight[0]).map(Boolean)),
  }));
}

async function timeRespondents(
  lab: Lab,
  [draft, target]: [Generator, Generator],
  asked: [Case, Evidence[]][],
): Promise<Record<Respondent, number>> {
  const ms = { reader: 0, draft: 0, target: 0 };
  for (const [turn, [{ question }, read]] of asked.entries()) {
    for (const name of RESPONDENTS) {
      const writer = name === 'draft' ? draft : target;
      const began = performance.now();
      await (name === 'reader' ? readerSays(lab, question, read) : writer.write(writer.promptFor(question, read)));
      // The first turn loads the reader.
      if (turn > 0) ms[name] += performance.now() - began;
    }
  }
  return ms;
}

export async function measureRouter(lab: Lab, target: Generator, heads: Heads, cases: Case[]): Promise<Row[]> {
  const draft = await lab.generator('starter-draft');
  const asked = await inTurn(
    cases,
    async (each): Promise<[Case, Evidence[]]> => [each, (await lab.find(each, heads, DEFAULT_STAGES)).read],
  );
  const outcomes = await inTurn(asked, ([each, read]) => routeOutcome(lab, [draft, target], each, read));
  const ms = await timeRespondents(lab, [draft, target], asked.slice(0, 25));
  const singles = RESPONDENTS.map((name) => ({
    answerer: name,
    'wrong, %': round(100 * mean(outcomes.map(({ errors }) => errors[name]))),
    'time / target': round(ms[name] / ms.target),
  }));
  const swept = [0.1, PRICE, 0.4].map((price) => {
    const prices = Object.fromEntries(RESPONDENTS.map((name) => [name, (price * ms[name]) / ms.target])) as Record<
      Respondent,
      number
    >;
    const cost = ({ errors }: Outcome, name: Respondent): number => 100 * (errors[name] + prices[name]);
    const head = fitRouter(storedOutcomes(heads.routes), prices);
    const routes = outcomes.map(({ features }) => route(head, features, prices));
    const routed = outcomes.map((outcome, at) => cost(outcome, routes[at] as Respondent));
    const [best = []] = RESPONDENTS.map((name) => outcomes.map((outcome) => cost(outcome, name))).sort(
      (a, b) => mean(a) - mean(b),
    );
    return {
      price,
      'reader, draft, target, %': RESPONDENTS.map((name) => percent(routes.map((who) => who === name))).join(', '),
      'error + cost': round(mean(routed)),
      'less the best single': pairedDifference(routed, best),
      'less random routes': pairedDifference(
        routed,
        outcomes.map((outcome) => mean(routes.map((name) => cost(outcome, name)))),
      ),
      oracle: round(mean(outcomes.map((outcome) => Math.min(...RESPONDENTS.map((name) => cost(outcome, name)))))),
    };
  });
  return [...singles, ...swept];
}

export async function measureCheck(lab: Lab, heads: Heads, count: number): Promise<Row[]> {
  // The rule for the threshold was chosen after a look at the first 150.
  const claims = await claimsOf(lab, 'test', count, 150);
  return Array.from(
    Map.groupBy(claims, ({ form }) => form),
    ([form, some]) => ({
      'flagged, %': form,
      ...Object.fromEntries(
        Array.from(
          Map.groupBy(some, ({ passage }) => passage),
          ([passage, own]) => [
            `${passage} passage`,
            percent(own.map(({ features }) => scoreOf(heads.check, features) < 0)),
          ],
        ),
      ),
    }),
  );
}
