// gpt2 in F16, every layer streamed, drafted by its own 4-bit copy at temperature 0.

import { parseArgs } from 'node:util';
import { DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { EngineSetup, Generation } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { testModel } from '../../core/models/testing.ts';
import { inF16 } from '../models/copies.ts';
import { Scratch } from '../models/scratch.ts';
import { loops, specBenchPrompts } from '../prompts.ts';
import { type Result, round, tokensPerSecond } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';

const MAX_TOKENS = 64;
const DEEP_TREE = 127;
const PROMPT_CHARACTERS = 600;

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({ args, options: { prompts: { type: 'string', default: '16' } } });
  await using scratch = await Scratch.open();
  const target = await scratch.write('gpt2-f16', inF16(await inspectModel(await testModel('gpt2'))));
  const setup: EngineSetup = {
    weights: { target, draft: { kind: 'copy' }, memoryBytes: 0 },
    decoding: { treeSize: DEEP_TREE },
  };
  using rig = await Rig.open(setup);
  const sizes = { none: 0, 'chosen for speed': undefined, [`${DEEP_TREE} nodes`]: DEEP_TREE };
  const settings = Object.entries(sizes).map(([tree, treeSize]) => ({
    tree,
    treeSize,
    drafting: rig.drafting({ treeSize }),
    runs: [] as Generation[],
  }));

  const prompts = specBenchPrompts(Number(values.prompts)).map((text) => ({ raw: text.slice(-PROMPT_CHARACTERS) }));
  for (const prompt of prompts) {
    for (const { treeSize = DEEP_TREE, drafting, runs } of settings) {
      rig.emptyDraft();
      const drafted = drafting.forAnswer({ setup, prompt }, treeSize, { ...DEFAULT_SAMPLING, temperature: 0 }, 0);
      const generation = await rig.run(prompt, MAX_TOKENS, { ...drafted, treeSize });
      if (treeSize === 0 && loops(generation.tokens)) break;
      runs.push(generation);
    }
  }
  const plain = settings.find(({ treeSize }) => treeSize === 0)?.runs ?? [];
  const rows = settings.map(({ tree, runs }) => ({
    tree,
    'replies that do not loop': `${runs.length} of ${prompts.length}`,
    'tokens per pass': round(tokensPerPass(runs)),
    'speed / plain': round(tokensPerSecond(runs) / tokensPerSecond(plain)),
  }));
  return { rows };
}
