// Automatic drafting beside plain decoding and beside fixed tree sizes, by task.
import { parseArgs } from 'node:util';
import { DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { EngineSetup, Generation } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { testModel } from '../../core/models/testing.ts';
import { useless } from '../models/copies.ts';
import { Scratch } from '../models/scratch.ts';
import { TASKS, taskPrompts } from '../prompts.ts';
import { type Result, type Row, round, tokensPerSecond } from '../report.ts';
import { Rig } from '../rig.ts';

const TEMPERATURES = [0, 0.7];
/** About half of gpt2's layers then stream. */
const STREAMED = 350e6;

interface Case {
  setup: EngineSetup;
  maxTokens: number;
  fixed: number[];
}

async function compare(name: string, { setup, maxTokens, fixed }: Case, count: number): Promise<Row[]> {
  using rig = await Rig.open({ ...setup, decoding: { lookup: true } });
  const settings = [0, undefined, ...fixed].map((treeSize) => ({
    treeSize,
    drafting: rig.drafting({ lookup: true, treeSize }),
    runs: [] as { task: string; temperature: number; generation: Generation }[],
  }));
  const model = { kind: rig.model.tokenizer.kind, contextSize: rig.plan.contextSize };
  let seed = 0;
  // Each prompt is used once, or lookup would find the reply to it.
  for (const task of TASKS) {
    for (const [index, prompt] of taskPrompts(task, TEMPERATURES.length * count, model).entries()) {
      const temperature = TEMPERATURES[index % TEMPERATURES.length] as number;
      seed++;
      for (const { treeSize = rig.plan.treeSize, drafting, runs } of (seed >> 1) % 2
        ? settings.toReversed()
        : settings) {
        rig.emptyDraft();
        const drafted = drafting.forAnswer({ setup, prompt }, treeSize, { ...DEFAULT_SAMPLING, temperature }, seed);
        runs.push({ task, temperature, generation: await rig.run(prompt, maxTokens, { ...drafted, treeSize }) });
      }
    }
    console.error(`${name}: ${task}`);
  }

  const ratios = (keep: (run: { task: string; temperature: number }) => boolean): { plain: number; fixed: number } => {
    const [plain = 0, auto = 0, ...others] = settings.map(({ runs }) =>
      tokensPerSecond(runs.filter(keep).map(({ generation }) => generation)),
    );
    return { plain: auto / plain, fixed: auto / Math.max(plain, ...others) };
  };
  const columns = [
    ...TASKS.map((task) => [task, ratios((run) => run.task === task)] as const),
    ...TEMPERATURES.map((heat) => [`T ${heat}`, ratios((run) => run.temperature === heat)] as const),
  ];
  const row = (against: 'plain' | 'fixed'): Row => ({
    case: name,
    'auto /': against === 'plain' ? against : 'best fixed',
    ...Object.fromEntries(columns.map(([label, values]) => [label, round(values[against])])),
  });
  return fixed.length > 0 ? [row('plain'), row('fixed')] : [row('plain')];
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { prompts: { type: 'string', default: '2' }, only: { type: 'string' } },
  });
  const [target, draft] = [await testModel('gpt2'), await testModel('distilgpt2')];
  await using scratch = await Scratch.open();
  const bad = await scratch.write('useless', useless(await inspectModel(draft)));
  const cases: Record<string, Case> = {
    'SmolLM2 in RAM': { setup: { weights: { target: await testModel('smollm2') } }, maxTokens: 64, fixed: [1, 3] },
    'gpt2 in RAM, useless draft': {
      setup: { weights: { target, draft: { kind: 'model', path: bad } } },
      maxTokens: 48,
      fixed: [],
    },
    'gpt2 streamed': {
      setup: { weights: { target, draft: { kind: 'model', path: draft }, memoryBytes: STREAMED } },
      maxTokens: 40,
      fixed: [3, 7, 15],
    },
    'gpt2 streamed, useless draft': {
      setup: { weights: { target, draft: { kind: 'model', path: bad }, memoryBytes: STREAMED } },
      maxTokens: 40,
      fixed: [],
    },
  };
  const rows: Row[] = [];
  for (const [name, each] of Object.entries(cases)) {
    if (name.includes(values.only ?? '')) rows.push(...(await compare(name, each, Number(values.prompts))));
  }
  return { rows };
}
