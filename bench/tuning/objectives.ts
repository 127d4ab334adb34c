// Each objective beside InfoNCE on the same signal, within a train split, clean and with unlabelled near-copies.
import { inTurn } from '../../core/base/turns.ts';
import { mean } from '../../core/learning/maths.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { Lessons } from '../../core/tuning/lessons.ts';
import { contrastive } from '../../core/tuning/objectives/contrastive.ts';
import { renyi } from '../../core/tuning/objectives/renyi.ts';
import { reweighted, weightedLoss } from '../../core/tuning/objectives/reweighting.ts';
import { FROM_ANSWERS, FROM_PASSAGES, FROM_VERDICTS } from '../../core/tuning/recipe.ts';
import { type Objective, trainAdapter } from '../../core/tuning/trainer.ts';
import { readQuestions, stableSample } from '../datasets.ts';
import type { Lab } from '../evidence/lab.ts';
import { pairedDifference, type Row, round } from '../report.ts';
import { addNearCopies, copyIds, goldPassages, scoreSearch, scratchHome } from './library.ts';
import { meanOverSeeds, SEEDS } from './seeds.ts';

const constantWeights = contrastive(
  ({ helpful }) => helpful,
  (logits) =>
    weightedLoss(
      logits,
      logits.map((_, at) => (at === 0 ? 2 : 0.5)),
    ),
);

/** The first of each is the baseline. */
const CONTESTS: Record<string, Record<string, Objective[]>> = {
  passages: {
    InfoNCE: [FROM_PASSAGES.contrastive],
    'constant weights': [constantWeights],
    reweighting: [FROM_PASSAGES.reweighting],
    'reweighting with 1/K': [contrastive(({ helpful }) => helpful, reweighted(true))],
  },
  answers: {
    InfoNCE: [FROM_ANSWERS.contrastive],
    Rényi: [FROM_ANSWERS.renyi],
    'Rényi, α = 0': [renyi(() => 0)],
    'Rényi, α = 1': [renyi(() => 1)],
  },
  verdicts: { InfoNCE: [FROM_VERDICTS.contrastive], 'policy gradient': [FROM_VERDICTS.policy] },
  'passages, then verdicts': {
    'no verdicts': [FROM_PASSAGES.contrastive],
    InfoNCE: [FROM_PASSAGES.contrastive, FROM_VERDICTS.contrastive],
    'policy gradient': [FROM_PASSAGES.contrastive, FROM_VERDICTS.policy],
  },
};

const [TAUGHT, SCORED] = [200, 600];

export async function compareObjectives(lab: Lab, dataset: string, hasCopies: boolean, only?: string): Promise<Row[]> {
  using stack = new DisposableStack();
  const home = await scratchHome(dataset, stack);
  const shelf = await lab.shelf(home);
  const all = stableSample(
    readQuestions(dataset, 'train').filter(({ unanswerable }) => !unanswerable),
    TAUGHT + SCORED,
  );
  const taught = all.slice(0, TAUGHT);
  const copied = new Set(hasCopies ? taught.flatMap(({ relevant }) => relevant) : []);
  await addNearCopies(lab, shelf, home, dataset, copied);
  // A copy is as good as its original, so burying it is a loss.
  const scored = all.slice(TAUGHT).map((question) => ({
    ...question,
    relevant: question.relevant.flatMap((id) => (copied.has(id) ? [id, ...copyIds(id)] : id)),
  }));

  const reader = (await lab.generator('starter-draft')).judge;
  const source = new Lessons({ ...lab.tuningParts(shelf), reader });
  const untuned = await scoreSearch(shelf.search, scored, { isReranked: false });
  const rows: Row[] = [];
  for (const [signal, contest] of Object.entries(CONTESTS)) {
    if ((only && signal !== only) || (signal === 'answers' && !taught[0]?.answers[0])) continue;
    const lessons = await inTurn(taught, async (question) => {
      const gold = signal.startsWith('passages') ? await goldPassages(shelf, question) : [];
      const answer = signal === 'answers' ? question.answers[0] : undefined;
      const helpful = gold.map(({ chunkId }) => chunkId);
      return source.of({ question: question.question, helpful, unhelpful: [], answer, turnIds: [] });
    });
    let baseline: number[] | undefined;
    for (const [objective, phases] of Object.entries(contest)) {
      const scores = meanOverSeeds(
        await inTurn(SEEDS, async (seed) => {
          const adapter = await trainAdapter(
            lessons,
            phases.map((phase) => [phase]),
            seededRandom(seed),
          );
          return scoreSearch(shelf.search, scored, { isReranked: false, adapter });
        }),
      );
      baseline ??= scores;
      const row = {
        set: `${dataset}${hasCopies ? ' with copies' : ''}`,
        signal,
        objective,
        'nDCG@10': round(mean(scores)),
        'over untuned': pairedDifference(scores, untuned),
        'over the first': pairedDifference(scores, baseline),
      };
      console.error(Object.values(row).join(' | '));
      rows.push(row);
    }
  }
  return rows;
}
