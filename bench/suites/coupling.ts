// distilgpt2 drafting for gpt2 at temperature 1 and top-50: coupled drafts beside rejection sampling and searched trees.

import { parseArgs } from 'node:util';
import type { DecodeJob } from '../../core/engine/decode.ts';
import { ListDrafter, listOptions } from '../../core/engine/drafters/list-drafter.ts';
import { ModelDrafter } from '../../core/engine/drafters/model-drafter.ts';
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { EngineSetup, Generation, ListOptions } from '../../core/engine/types.ts';
import { testModel } from '../../core/models/testing.ts';
import { specBenchPrompts } from '../prompts.ts';
import { RejectionDrafter } from '../rejection.ts';
import { type Result, round, sum, tokensPerSecond } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';

const MAX_TOKENS = 48;
const PROMPT_CHARACTERS = 300;
const NODES = 16;
const sampling = { ...DEFAULT_SAMPLING, temperature: 1, topK: 50, topP: 1, minP: 0 };

type Method = (seed: number) => Pick<DecodeJob, 'drafter' | 'sampler'>;

function methodsOf({ draft }: Rig): Record<string, Method> {
  const own = <Own extends ListDrafter | RejectionDrafter>(drafter: Own) => ({ drafter, sampler: drafter.sampler });
  const rejection =
    (drafts: number): Method =>
    (seed) =>
      own(new RejectionDrafter(draft, { drafts, length: 4, topK: 50 }, seed));
  const coupled =
    (form: ListOptions['form']): Method =>
    (seed) =>
      own(new ListDrafter(draft, listOptions(form), sampling, seed));
  const [aware, blind] = [new ModelDrafter(draft), new ModelDrafter(draft, { doubt: 1 })];
  const { rank } = createSampler({ ...sampling, temperature: 0 }, 0);
  return {
    'rejection, one draft': rejection(1),
    'rejection, four drafts': rejection(4),
    'GLS, conditional': coupled('conditional'),
    'GLS, strong': coupled('strong'),
    'tree, by probability': (seed) => ({ drafter: blind, sampler: { ...createSampler(sampling, seed), rank } }),
    'tree, by the noise': (seed) => ({ drafter: aware, sampler: createSampler(sampling, seed) }),
  };
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { prompts: { type: 'string', default: '15' }, streamed: { type: 'boolean' } },
  });
  const pair: EngineSetup = {
    weights: { target: await testModel('gpt2'), draft: { kind: 'model', path: await testModel('distilgpt2') } },
  };
  using rig = await Rig.open({
    weights: { ...pair.weights, memoryBytes: values.streamed ? 0 : undefined },
    decoding: { treeSize: NODES },
  });
  const methods = Object.entries(methodsOf(rig)).map(([name, make]) => ({ name, make, runs: [] as Generation[] }));
  for (const [seed, text] of specBenchPrompts(Number(values.prompts)).entries()) {
    for (const { make, runs } of methods) {
      rig.emptyDraft();
      runs.push(await rig.run({ raw: text.slice(-PROMPT_CHARACTERS) }, MAX_TOKENS, make(seed)));
    }
  }
  const rows = methods.map(({ name, runs }) => {
    const steps = runs.flatMap(({ stats }) => stats.steps);
    const mean = tokensPerPass(runs);
    return {
      method: name,
      'nodes per pass': round(sum(steps.map(({ drafted }) => drafted)) / steps.length),
      'tokens per pass': round(mean),
      'standard error': round(Math.sqrt(sum(steps.map(({ emitted }) => (emitted - mean) ** 2))) / steps.length),
      'tokens/s': round(tokensPerSecond(runs)),
    };
  });
  return { rows };
}
