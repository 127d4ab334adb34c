// Careful answers beside one plain answer and beside beam search. `--head short|long`, `--questions N`,
// `--set squad2|multihop`, `--split train|test`, `--streamed`. With `--train` it fits that head anew and writes it to resources/.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { REWARD_FILE, rewardFeatures, rewardHead, rewardOf } from '../../core/engine/careful/reward.ts';
import { type SearchJob, search } from '../../core/engine/careful/search.ts';
import { Cascade, DEFAULT_CASCADE } from '../../core/engine/cascade/cascade.ts';
import { ModelDrafter } from '../../core/engine/drafters/model-drafter.ts';
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { Generation } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { containsGold, wordF1 } from '../../core/learning/grading.ts';
import { mean } from '../../core/learning/maths.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { LONGEST_ANSWER, pairFor, type Task, tasksFor } from '../careful/tasks.ts';
import { areaUnderCurve, type Example, fitHead, rollOut } from '../careful/train.ts';
import { pairedDifference, type Result, type Row, round } from '../report.ts';
import { Rig } from '../rig.ts';

const BEAM = { beta: 10_000, threshold: 1 };

async function train(rig: Rig, head: string, tasks: Task[]): Promise<Row[]> {
  const byTask: Example[][] = [];
  for (const [seed, task] of tasks.entries()) byTask.push(await rollOut(rig, task, seed));
  const fold = (isHeldOut: boolean): Example[] => byTask.filter((_, at) => (at % 4 === 0) === isHeldOut).flat();
  const file = JSON.parse(readFileSync(REWARD_FILE, 'utf8'));
  file.heads[head].weights = fitHead(byTask.flat());
  writeFileSync(REWARD_FILE, `${JSON.stringify(file, null, 2)}\n`);
  return [
    {
      head,
      examples: byTask.flat().length,
      'AUC on a held-out quarter': round(areaUnderCurve(fitHead(fold(false)), fold(true))),
    },
  ];
}

async function compare(rig: Rig, tasks: Task[]): Promise<Row[]> {
  const { weights, options } = rewardHead(rig.model.tokenizer.kind);
  const searching = (changes: Partial<SearchJob>) => (task: Task, seed: number) => {
    const features = rewardFeatures(task.grounds);
    const reward: SearchJob['reward'] = (attempt) => rewardOf(weights, features(attempt));
    return search({
      ...rig.replyJob(task.prompt, LONGEST_ANSWER),
      options,
      reward,
      random: seededRandom(seed),
      ...changes,
    });
  };
  const sampling = { ...DEFAULT_SAMPLING, temperature: 0 };
  const greedy = createSampler(sampling, 0);
  const ways: Record<string, (task: Task, seed: number) => Promise<Generation>> = {
    'one greedy answer': ({ prompt }) => rig.run(prompt, LONGEST_ANSWER, { sampler: greedy, treeSize: 0 }),
    'beam search, target': searching({ options: { ...options, ...BEAM } }),
    careful: searching({ draft: rig.draft }),
    'fast, a greedy cascade': ({ prompt }) => {
      const drafter = Object.assign(new ModelDrafter(rig.draft), { keepsLogits: true });
      const draftAfter = drafter.logitsAfter.bind(drafter);
      const shortcut = new Cascade({ ...DEFAULT_CASCADE, sampling, sampler: greedy, draftAfter });
      return rig.run(prompt, LONGEST_ANSWER, { sampler: greedy, drafter, shortcut, treeSize: 8 });
    },
    'beam search, draft': searching({ target: rig.draft, options: { ...options, ...BEAM } }),
  };
  const results = Object.keys(ways).map(() => ({
    right: [] as number[],
    f1: [] as number[],
    passes: [] as number[],
    ms: [] as number[],
  }));
  for (const [seed, task] of tasks.entries()) {
    // The target reads each prompt once, and every way is charged for that. The draft reads it within a way's own time.
    const { promptMs } = (await rig.run(task.prompt, 1, { sampler: greedy })).stats;
    for (const [at, run] of Object.values(ways).entries()) {
      rig.emptyDraft();
      const started = performance.now();
      const { text, stats } = await run(task, seed);
      results[at]?.ms.push(
        performance.now() - started + (stats.cachedTokens > 0 && at < 4 ? promptMs - stats.promptMs : 0),
      );
      results[at]?.right.push(100 * Number(containsGold(text, task.answers)));
      results[at]?.f1.push(100 * wordF1(text, task.answers));
      results[at]?.passes.push(stats.targetPasses);
    }
  }
  return results.map(({ right, f1, passes, ms }, at) => ({
    way: Object.keys(ways)[at] as string,
    'holds the answer, %': round(mean(right)),
    'less greedy': at ? pairedDifference(right, results[0]?.right ?? []) : '',
    'word F1': round(mean(f1)),
    passes: round(mean(passes)),
    'time / target beam': round(mean(ms) / mean(results[1]?.ms ?? [])),
  }));
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      head: { type: 'string', default: 'short' },
      questions: { type: 'string', default: '150' },
      set: { type: 'string', default: 'squad2' },
      split: { type: 'string', default: 'test' },
      streamed: { type: 'boolean' },
      train: { type: 'boolean' },
    },
  });
  const pair = await pairFor(values.head);
  const memoryBytes = values.streamed ? Math.round(0.4 * (await inspectModel(pair.weights.target)).bytes) : undefined;
  using rig = await Rig.open({ weights: { ...pair.weights, memoryBytes }, decoding: { treeSize: 96 } });
  const split = values.train || values.split === 'train' ? 'train' : 'test';
  const tasks = tasksFor(rig.model.tokenizer.kind, values.set, split, Number(values.questions)).filter(
    ({ prompt }) =>
      rig.model.tokenizer.encode(prompt).length + (rig.model.facts.hasEncoder ? 0 : LONGEST_ANSWER) <=
      rig.plan.contextSize,
  );
  return { rows: await (values.train ? train(rig, values.head, tasks) : compare(rig, tasks)) };
}
