// distilgpt2 drafting for gpt2 on Spec-Bench: tokens for each target pass, and speed with every layer streamed.

import { parseArgs } from 'node:util';
import { ModelDrafter, type SearchOptions } from '../../core/engine/drafters/model-drafter.ts';
import { Engine } from '../../core/engine/engine.ts';
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { EngineSetup, Generation } from '../../core/engine/types.ts';
import { testModel, testModelsFolder } from '../../core/models/testing.ts';
import { specBenchPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round, sum } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';

const NODES = 32;
const OUTPUT_TOKENS = 48;
/** Nothing is cut from the distribution, which is the hardest case for a draft. */
const sampling = { ...DEFAULT_SAMPLING, temperature: 0.7, topK: 0, topP: 1, minP: 0 };
const SHAPES: Record<string, Partial<SearchOptions>> = {
  [`tree of ${NODES}`]: {},
  // The same drafter, held to the one token that it ranks first.
  [`chain of ${NODES}`]: { children: 1, passes: NODES },
};

async function acceptance(prompts: string[]): Promise<Row[]> {
  using rig = await Rig.open({
    weights: { target: await testModel('gpt2'), draft: { kind: 'model', path: await testModel('distilgpt2') } },
    decoding: { treeSize: NODES },
  });
  const rows: Row[] = [];
  for (const [name, search] of Object.entries(SHAPES)) {
    const drafter = new ModelDrafter(rig.draft, search);
    const runs: Generation[] = [];
    for (const [seed, raw] of prompts.entries()) {
      runs.push(await rig.run({ raw }, OUTPUT_TOKENS, { drafter, sampler: createSampler(sampling, seed) }));
    }
    const passes = sum(runs.map(({ stats }) => stats.targetPasses));
    rows.push({ draft: name, prompts: runs.length, passes, 'tokens per pass': round(tokensPerPass(runs)) });
  }
  return rows;
}

async function streamed(prompts: string[]): Promise<Row> {
  await using engine = new Engine(testModelsFolder);
  const setup: EngineSetup = {
    weights: {
      target: await testModel('gpt2'),
      draft: { kind: 'model', path: await testModel('distilgpt2') },
      memoryBytes: 0,
    },
  };
  await engine.plan(setup, { measureAgain: true });
  const { layers, streamedLayers, plan } = await engine.load(setup);
  const pairs: { tree: Generation; plain: Generation }[] = [];
  for (const [seed, raw] of prompts.entries()) {
    const request = { setup, prompt: { raw }, sampling, seed, maxTokens: OUTPUT_TOKENS };
    const pair = { tree: await engine.generate(request), plain: await engine.generate({ ...request, treeSize: 0 }) };
    // A reply that ends at once has no speed.
    if (pair.plain.tokens.length > 1) pairs.push(pair);
  }
  const speeds = (side: 'tree' | 'plain'): number[] => pairs.map((pair) => pair[side].stats.tokensPerSecond);
  return {
    streamed: `${streamedLayers} of ${layers} layers`,
    'disk GB/s': round((plan.diskBytesPerSecond ?? 0) / 1e9),
    'planned tree': plan.costs.usualTreeSize,
    'tree tokens/s': round(median(speeds('tree'))),
    'plain tokens/s': round(median(speeds('plain'))),
    ...ratioOf(speeds('tree'), speeds('plain')),
    'same tokens': `${pairs.filter(({ tree, plain }) => tree.tokens.join() === plain.tokens.join()).length} of ${pairs.length}`,
  };
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { prompts: { type: 'string', default: '24' }, streamed: { type: 'string', default: '12' } },
  });
  const timed = await streamed(specBenchPrompts(Number(values.streamed)));
  return { rows: [...(await acceptance(specBenchPrompts(Number(values.prompts)))), timed] };
}
