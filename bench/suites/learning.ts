// distilgpt2 learning to draft for gpt2 on GSM8K's questions, then scored on questions that it has not seen.

import { parseArgs } from 'node:util';
import { type Correction, ModelDrafter } from '../../core/engine/drafters/model-drafter.ts';
import { DEFAULT_TUNING, OnlineCorrection } from '../../core/engine/learning/online-correction.ts';
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { EngineSetup, Generation } from '../../core/engine/types.ts';
import { testModel } from '../../core/models/testing.ts';
import { readLines } from '../datasets.ts';
import { type Result, round, sum, tokensPerSecond } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';

const MAX_TOKENS = 32;
const NODES = 7;

/** The text does not depend on the draft, so one run through the prompts teaches every head what it would have met. */
function together(heads: Correction[]): Correction {
  return {
    begin: (prompt) => heads.forEach((head) => void head.begin(prompt)),
    correct: (logits, node, text) => heads.map((head) => head.correct(logits, node, text))[0] ?? logits,
    learn: (verdict) => heads.forEach((head) => void head.learn(verdict)),
  };
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      train: { type: 'string', default: '200' },
      test: { type: 'string', default: '30' },
      temperature: { type: 'string', default: '0.7' },
    },
  });
  const questions = readLines<{ question: string }>('prompts', 'gsm8k.jsonl');
  const prompts = questions.map(({ question }) => ({ raw: `Question: ${question}\nAnswer:` }));
  const sampling = { ...DEFAULT_SAMPLING, temperature: Number(values.temperature) };
  const pair: EngineSetup = {
    weights: { target: await testModel('gpt2'), draft: { kind: 'model', path: await testModel('distilgpt2') } },
  };
  using rig = await Rig.open({ ...pair, decoding: { treeSize: NODES } });
  const heads = {
    gradient: new OnlineCorrection('gradient'),
    optimistic: new OnlineCorrection('optimistic'),
    ensemble: new OnlineCorrection('ensemble'),
    'gradient, without matches': new OnlineCorrection('gradient', { ...DEFAULT_TUNING, match: 0 }),
    'gradient, matches alone': new OnlineCorrection('gradient', { ...DEFAULT_TUNING, bias: 0, context: 0, pair: 0 }),
  };

  const pupil = Object.assign(new ModelDrafter(rig.draft), { correction: together(Object.values(heads)) });
  for (const [seed, prompt] of prompts.slice(0, Number(values.train)).entries()) {
    await rig.run(prompt, MAX_TOKENS, { drafter: pupil, sampler: createSampler(sampling, seed) });
    if (seed % 50 === 49) console.error(`Learned from ${seed + 1} prompts`);
  }

  const variants = Object.entries({ frozen: undefined, ...heads }).map(([name, correction]) => ({
    name,
    correction,
    drafter: Object.assign(new ModelDrafter(rig.draft), { correction }),
    runs: [] as Generation[],
  }));
  for (const [index, prompt] of prompts.slice(-Number(values.test)).entries()) {
    for (const { drafter, correction, runs } of variants) {
      const generation = await rig.run(prompt, MAX_TOKENS, { drafter, sampler: createSampler(sampling, 1000 + index) });
      runs.push({ ...generation, stats: { ...generation.stats, learning: correction?.stats() } });
    }
  }
  const frozen = variants[0]?.runs ?? [];
  const rows = variants.map(({ name, runs }) => {
    const stepMs = sum(runs.flatMap(({ stats }) => stats.steps.map((step) => step.draftMs + step.verifyMs)));
    return {
      head: name,
      'tokens per pass': round(tokensPerPass(runs)),
      'over frozen': round(tokensPerPass(runs) / tokensPerPass(frozen)),
      'share of step time, %': round((100 * sum(runs.map(({ stats }) => stats.learning?.ms ?? 0))) / stepMs),
      'speed / frozen': round(tokensPerSecond(runs) / tokensPerSecond(frozen)),
    };
  });
  return { rows };
}
