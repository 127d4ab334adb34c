// Our kernels beside llama.cpp's own, inside Carrel: perplexity on WikiText-2's test split, and the search models' speed.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Engine } from '../../core/engine/engine.ts';
import type { EngineSetup } from '../../core/engine/types.ts';
import { mean } from '../../core/learning/maths.ts';
import { testModelsFolder } from '../../core/models/testing.ts';
import { realEncoders } from '../../core/search/testing.ts';
import { dataFolder, readCorpus } from '../datasets.ts';
import { benchModel } from '../models/named.ts';
import { median, pairedDifference, type Result, type Row, ratioOf, round } from '../report.ts';

const SIDES = [process.env.CARREL_KERNELS ?? '', 'none'];
const WINDOW_CHARACTERS = 2200;
const TEXTS = 16;
const ROUNDS = 5;

/** A process takes its kernels from the variable when it starts, which is at its first call. */
async function withKernels<Value>(kernels: string, work: () => Promise<Value>): Promise<Value> {
  process.env.CARREL_KERNELS = kernels;
  try {
    return await work();
  } finally {
    process.env.CARREL_KERNELS = SIDES[0];
  }
}

async function perplexity(name: string, windows: number): Promise<Row> {
  const setup: EngineSetup = { weights: { target: await benchModel(name) }, cache: { contextSize: 1024 } };
  const text = readFileSync(join(dataFolder, 'text', 'wikitext2-test.txt'), 'utf8');
  const losses: number[][] = [];
  for (const kernels of SIDES) {
    await using engine = new Engine(testModelsFolder);
    await withKernels(kernels, () => engine.load(setup));
    const side: number[] = [];
    for (let window = 0; window < windows; window++) {
      const start = text.indexOf(' ', Math.floor((window * text.length) / windows));
      const scored = await engine.score(setup, { raw: '\n' }, text.slice(start, start + WINDOW_CHARACTERS));
      side.push(...scored.map(({ logChance }) => -logChance));
    }
    losses.push(side);
  }
  const [ours = [], stock = []] = losses;
  const percent = (side: number[]): number[] => side.map((loss) => 100 * loss);
  return {
    model: name,
    tokens: ours.length,
    'our perplexity': Number(Math.exp(mean(ours)).toFixed(3)),
    'llama.cpp’s': Number(Math.exp(mean(stock)).toFixed(3)),
    'difference, %': pairedDifference(percent(ours), percent(stock)),
  };
}

async function searchModels(): Promise<Row[]> {
  const texts = readCorpus('squad2')
    .slice(0, TEXTS)
    .map(({ text }) => text);
  await using held = new AsyncDisposableStack();
  const sides = SIDES.map((kernels) => ({ kernels, encoders: held.adopt(realEncoders(), (each) => each.close()) }));
  const work: Record<string, (encoders: ReturnType<typeof realEncoders>) => Promise<unknown>> = {
    embedder: (encoders) => encoders.embed(texts),
    reranker: (encoders) => encoders.rerank('Who came first?', texts),
  };
  const rows: Row[] = [];
  for (const [model, run] of Object.entries(work)) {
    for (const { kernels, encoders } of sides) await withKernels(kernels, () => run(encoders));
    const speeds: number[][] = sides.map(() => []);
    for (let turn = 0; turn < ROUNDS * sides.length; turn++) {
      const began = performance.now();
      await run((sides[turn % sides.length] as (typeof sides)[number]).encoders);
      speeds[turn % sides.length]?.push((1000 * TEXTS) / (performance.now() - began));
    }
    const [ours = [], stock = []] = speeds;
    rows.push({
      model,
      'our passages/s': round(median(ours)),
      'llama.cpp’s': round(median(stock)),
      ...ratioOf(ours, stock),
    });
  }
  return rows;
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { windows: { type: 'string', default: '14' }, models: { type: 'string', default: 'smollm2-1.7b' } },
  });
  const rows = await searchModels();
  for (const name of values.models.split(',').filter(Boolean))
    rows.push(await perplexity(name, Number(values.windows)));
  return { rows };
}
