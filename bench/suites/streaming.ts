// Random-weight models larger than the machine's RAM: what a pass costs, and how well plans hold.

import { parseArgs } from 'node:util';
import { loadAddon } from '../../core/engine/addon.ts';
import { Engine } from '../../core/engine/engine.ts';
import { layersOf, sumBytes } from '../../core/engine/layers.ts';
import { type RandomModel, randomModel } from '../../core/engine/testing/random-model.ts';
import type { EngineSetup, Generation, Step } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { ggufDataBytes } from '../../core/gguf/write.ts';
import { gigabytes, type LoadedRun, loadedRun, planRow } from '../loaded-run.ts';
import { LARGE_BYTES, Scratch } from '../models/scratch.ts';
import { median, type Result, type Row, ratioOf, round, sum } from '../report.ts';

const vocabulary = 32_000;
/** Layers as in Llama 2 13B and Qwen3 30B-A3B, as many as it takes. */
const DENSE: RandomModel = {
  architecture: 'llama',
  layers: 1,
  width: 5120,
  feedForward: 13_824,
  headSize: 128,
  keyHeads: 8,
  vocabulary,
};
const EXPERTS = { count: 128, used: 8 };
const MIXTURE: RandomModel = {
  ...DENSE,
  architecture: 'qwen3moe',
  width: 2048,
  feedForward: 768,
  keyHeads: 4,
  experts: EXPERTS,
};
const FILLER: RandomModel = { architecture: 'llama', layers: 1, width: 128, feedForward: 128, vocabulary };
/** Of the model's size. The last is more than there is, so it takes all the RAM that it may. */
const BUDGETS = [0.1, 0.3, 1];
/** Computing is the limit of the first, and reading of the second. */
const BATCHES = [8, 1];
const PASSES = 3;
const TURNS = 5;
const COPIES = { few: 2, more: 12 };
const contextSize = 512;
const prompt = { raw: 'Tide' };

function enlarged(model: RandomModel): RandomModel {
  const bytesWith = (layers: number): number => ggufDataBytes(randomModel({ ...model, layers }));
  return { ...model, layers: Math.ceil(LARGE_BYTES / (bytesWith(2) - bytesWith(1))) };
}

const stepsOf = (generation?: Generation): Step[] => generation?.stats.steps ?? [];

const passMs = (steps: Step[]): number => median(steps.map((step) => step.verifyMs + step.diskMs));

async function budgets(
  folder: string,
  name: string,
  target: string,
  maxTokens: number,
): Promise<{ runs: LoadedRun[]; rows: Row[] }> {
  const { bytes } = await inspectModel(target);
  const runs: LoadedRun[] = [];
  const rows: Row[] = [];
  for (const share of BUDGETS) {
    const request = { prompt, maxTokens, seed: 1, sampling: { temperature: 1 } };
    const result = await loadedRun(
      folder,
      { weights: { target, memoryBytes: share * bytes }, cache: { contextSize } },
      [request],
    );
    runs.push(result);
    rows.push(planRow(`${name}, ${gigabytes(bytes)} GB`, result));
  }
  return { runs, rows };
}

/**
 * The whole model cannot be in RAM, so its compute time is drawn through two short copies of it. All three stay loaded
 * and take turns with the raw read, so that a change in the machine's speed reaches every figure alike.
 */
async function passCosts(scratch: Scratch, model: RandomModel, target: string): Promise<Row[]> {
  const draft = await scratch.write('filler', randomModel(FILLER));
  await using engines = new AsyncDisposableStack();
  async function loaded(path: string): Promise<(batch: number) => Promise<Step[]>> {
    const engine = engines.use(new Engine(scratch.folder));
    const setup: EngineSetup = {
      weights: { target: path, draft: { kind: 'model', path: draft } },
      cache: { contextSize },
      decoding: { treeSize: Math.max(...BATCHES) - 1 },
    };
    await engine.load(setup);
    return async (batch) => {
      const request = { setup, prompt, treeSize: batch - 1, maxTokens: PASSES, sampling: { temperature: 0 } };
      // Passes at the very end of a reply have smaller trees.
      return stepsOf(await engine.generate(request)).filter(({ drafted }) => drafted === batch - 1);
    };
  }
  const copyOf = (layers: number): Promise<string> =>
    scratch.write(`short-${layers}`, randomModel({ ...model, layers }));
  const [few, more] = [await loaded(await copyOf(COPIES.few)), await loaded(await copyOf(COPIES.more))];
  const streamed = await loaded(target);

  const rows: Row[] = [];
  for (const batch of BATCHES) {
    const turns: { bytes: number; read: number; compute: number; pass: number }[] = [];
    for (let turn = 0; turn < TURNS; turn++) {
      const [short, long, steps] = [passMs(await few(batch)), passMs(await more(batch)), await streamed(batch)];
      const bytes = steps[0]?.bytesRead ?? 0;
      const { milliseconds: read } = await loadAddon().timeRead(target, 0, bytes);
      const compute = short + ((long - short) * (model.layers - COPIES.few)) / (COPIES.more - COPIES.few);
      turns.push({ bytes, read, compute, pass: passMs(steps) });
    }
    const middle = (key: keyof (typeof turns)[number]): number => median(turns.map((turn) => turn[key]));
    rows.push({
      'tokens in the pass': batch,
      'streamed, GB': gigabytes(middle('bytes')),
      'raw read, ms': round(middle('read')),
      'compute in RAM, ms': round(middle('compute')),
      'pass, ms': round(middle('pass')),
      ...ratioOf(
        turns.map(({ pass }) => pass),
        turns.map(({ read, compute }) => Math.max(read, compute)),
      ),
    });
  }
  return rows;
}

async function dense(keep?: boolean): Promise<Row[]> {
  await using scratch = await Scratch.open(keep);
  const model = enlarged(DENSE);
  const target = await scratch.write('dense', randomModel(model));
  const { rows } = await budgets(scratch.folder, 'Llama', target, 12);
  return [...(await passCosts(scratch, model, target)), ...rows];
}

async function mixture(keep?: boolean): Promise<Row[]> {
  await using scratch = await Scratch.open(keep);
  const target = await scratch.write('mixture', randomModel(enlarged(MIXTURE)));
  const experts = sumBytes(layersOf(await inspectModel(target)).flatMap((layer) => layer.experts));
  const routed = (experts * EXPERTS.used) / EXPERTS.count;
  const { runs, rows } = await budgets(scratch.folder, 'mixture', target, 64);
  const reads = runs.map(({ plan, generations }): Row => {
    const steps = stepsOf(generations[0]);
    return {
      'expert cache, GB': gigabytes(plan.expertCacheBytes ?? 0),
      'routed for a token, GB': gigabytes(routed),
      'mean read / routed': round(sum(steps.map(({ bytesRead }) => bytesRead)) / steps.length / routed),
      'most read / routed': round(Math.max(...steps.map(({ bytesRead }) => bytesRead)) / routed),
    };
  });
  return [...rows, ...reads];
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({ args, options: { only: { type: 'string' }, keep: { type: 'boolean' } } });
  const rows: Row[] = [];
  for (const part of [dense, mixture])
    if ((values.only ?? part.name) === part.name) rows.push(...(await part(values.keep)));
  return { rows };
}
