// Random-weight models larger than the machine's RAM: what a pass costs, and how well plans hold.
import { parseArgs } from 'node:util';
import { loadAddon } from '../../core/engine/addon.ts';
import { Engine } from '../../core/engine/engine.ts';
import { layersOf, sumBytes } from '../../core/engine/layers.ts';
import { type RandomModel, randomModel } from '../../core/engine/testing/random-model.ts';
import type { Generation, Step } from '../../core/engine/types.ts';
import { ggufDataBytes } from '../../core/models/gguf/write.ts';
import { inspectModel } from '../../core/models/inspect.ts';
import { gigabytes, type LoadedRun, loadedRun, planRow } from '../loaded-run.ts';
import { LARGE_BYTES, Scratch } from '../models/scratch.ts';
import { median, type Result, type Row, round, sum } from '../report.ts';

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
const BATCHES = [16, 8, 1];
const PASSES = 4;
const contextSize = 512;
const prompt = { raw: 'Tide' };

function enlarged(model: RandomModel): RandomModel {
  const bytesWith = (layers: number): number => ggufDataBytes(randomModel({ ...model, layers }));
  return { ...model, layers: Math.ceil(LARGE_BYTES / (bytesWith(2) - bytesWith(1))) };
}

const stepsOf = (generation?: Generation): Step[] => generation?.stats.steps ?? [];

/** Passes at the very end of a reply have smaller trees. */
function passMs(generation: Generation | undefined, batch: number): number {
  return median(stepsOf(generation).flatMap((step) => (step.drafted === batch - 1 ? step.verifyMs + step.diskMs : [])));
}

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
    const result = await loadedRun(folder, { target, contextSize, memoryBytes: share * bytes }, [request]);
    runs.push(result);
    rows.push(planRow(`${name}, ${gigabytes(bytes)} GB`, result));
  }
  return { runs, rows };
}

/** The whole model cannot be in RAM, so its compute time is drawn through two short copies of it. */
async function passCosts(scratch: Scratch, model: RandomModel, target: string): Promise<Row[]> {
  const draft = await scratch.write('filler', randomModel(FILLER));
  const requests = BATCHES.map((batch) => ({ prompt, treeSize: batch - 1, maxTokens: PASSES + 2 }));
  const setup = { target, draft, contextSize, treeSize: Math.max(...BATCHES) - 1 };
  const inRam = async (layers: number): Promise<LoadedRun> =>
    loadedRun(
      scratch.folder,
      { ...setup, target: await scratch.write(`short-${layers}`, randomModel({ ...model, layers })) },
      requests,
    );
  const [few, more] = [await inRam(2), await inRam(18)];
  {
    await using engine = new Engine(scratch.folder);
    await engine.repack(setup);
  }
  const streamed = await loadedRun(scratch.folder, setup, requests);
  const bytes = stepsOf(streamed.generations[0])[0]?.bytesRead ?? 0;
  const reads: number[] = [];
  for (let turn = 0; turn < 3; turn++) reads.push((await loadAddon().timeRead(target, 0, bytes)).milliseconds);

  return BATCHES.map((batch, index) => {
    const [short, long, ours] = [few, more, streamed].map(({ generations }) => passMs(generations[index], batch)) as [
      number,
      number,
      number,
    ];
    const compute = short + ((long - short) * (model.layers - 2)) / 16;
    return {
      'tokens in the pass': batch,
      'streamed, GB': gigabytes(bytes),
      'raw read, ms': round(median(reads)),
      'compute in RAM, ms': round(compute),
      'pass, ms': round(ours),
      'pass / the larger': round(ours / Math.max(compute, median(reads))),
    };
  });
}

async function dense(keep?: boolean): Promise<Row[]> {
  await using scratch = await Scratch.open(keep);
  const model = enlarged(DENSE);
  const target = await scratch.write('dense', randomModel(model));
  const { rows } = await budgets(scratch.folder, 'Llama', target, PASSES + 1);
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
