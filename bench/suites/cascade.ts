// Cascades beside exact and lossy speculation. `--split train|test`, `--only gpt2|t5`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Logits } from '../../core/engine/backend.ts';
import { Cascade, DEFAULT_CASCADE, opinionOf } from '../../core/engine/cascade/cascade.ts';
import { type Blend, blend, type Opinion, totalVariation } from '../../core/engine/cascade/rules.ts';
import { ModelDrafter } from '../../core/engine/drafters/model-drafter.ts';
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import { draftSpeedUp } from '../../core/engine/skipping/curve.ts';
import type { CascadeRule, Generation, Sampling } from '../../core/engine/types.ts';
import { wordF1 } from '../../core/learning/grading.ts';
import { mean } from '../../core/learning/maths.ts';
import { testModel } from '../../core/models/testing.ts';
import { dataFolder, readLines } from '../datasets.ts';
import { lossy } from '../lossy.ts';
import { pairedDifference, type Result, type Row, ratioOf, round } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';

const CHAIN = 5;
type Mix = (q: Opinion, p: Opinion) => Blend;
type Way = [name: string, mix?: Mix];

const byRule = (rule: CascadeRule, alphas: number[]): Way[] =>
  alphas.map((alpha) => [`${rule} ${alpha}`, (q, p) => blend(rule, alpha, q, p)]);
const byLoss = (alphas: number[]): Way[] => alphas.map((alpha) => [`lossy ${alpha}`, (q, p) => lossy(alpha, q, p)]);

/** Teacher-forced. Quality is the chance given to the text's own next token, and the passes follow from the overlap. */
async function onReferenceText(isTest: boolean): Promise<Row[]> {
  using rig = await Rig.open({
    weights: { target: await testModel('gpt2'), draft: { kind: 'model', path: await testModel('distilgpt2') } },
    decoding: { treeSize: 1 },
  });
  const all = readFileSync(
    join(dataFolder, 'text', isTest ? 'wikitext2-test.txt' : 'wikitext2-valid-part.txt'),
    'utf8',
  );
  const ways: Way[] = [
    ['exact'],
    ...byRule('v3', [0.5, 0.7, 0.85, 0.9]),
    ...byRule('opt', [0.1, 0.3]),
    ...byRule('chow', [0.7]),
    ...byLoss([0.5, 0.8, 0.95]),
  ];
  const results = [...ways, ['exact, at temperature 0.5']].map(() => ({ right: [] as number[], kept: [] as number[] }));
  for (let window = 0; window < 20; window++) {
    const start = Math.floor((window * all.length) / 20);
    const tokens = rig.model.tokenizer.encode({ raw: all.slice(start, start + 1500) });
    for (let length = 64; length < 104; length++) {
      const text = tokens.slice(0, length);
      const logits: [Logits, Logits] = [await rig.draft.read(text), await rig.target.read(text)];
      const at = (temperature: number) =>
        logits.map((each) => opinionOf(each, text, { ...DEFAULT_SAMPLING, temperature })) as [Opinion, Opinion];
      const [[q, p], [coolQ, coolP]] = [at(DEFAULT_SAMPLING.temperature), at(0.5)];
      const pairs = [...ways.map(([, mix]) => [q, mix?.(q, p) ?? p]), [coolQ, coolP]] as [Opinion, Blend][];
      for (const [index, [draft, { chances }]] of pairs.entries()) {
        results[index]?.right.push(100 * (chances[tokens[length] as number] as number));
        results[index]?.kept.push(1 - totalVariation(chances, draft.chances));
      }
    }
  }
  const perPass = (kept: number[] = []): number => draftSpeedUp(mean(kept), 0, CHAIN);
  return results.map(({ right, kept }, index) => ({
    'gpt2 pair': ways[index]?.[0] ?? 'exact, at temperature 0.5',
    'tokens/pass': round(perPass(kept)),
    '/ exact': round(perPass(kept) / perPass(results[0]?.kept)),
    'right token, %': round(mean(right)),
    'less exact': index ? pairedDifference(right, results[0]?.right ?? []) : '',
  }));
}

/** Whole translations through the engine's loop, scored against their references. */
async function onTranslations(isTest: boolean): Promise<Row[]> {
  using rig = await Rig.open({
    weights: { target: await testModel('starter'), draft: { kind: 'model', path: await testModel('starter-draft') } },
    decoding: { treeSize: 16 },
  });
  const tasks = readLines<{ category: string; turns: string[]; reference: string[] }>('prompts', 'spec-bench.jsonl')
    .filter(({ category }) => category === 'translation')
    .filter((_, index) => index % 2 === Number(isTest));
  const usual = byRule(DEFAULT_CASCADE.rule, [DEFAULT_CASCADE.alpha]);
  const shapes = [
    {
      shape: `chain of ${CHAIN}`,
      treeSize: CHAIN,
      children: 1,
      ways: [['exact'], ...byRule('v3', [0.5, 0.85]), ...byLoss([0.5, 0.9])] as Way[],
    },
    { shape: 'tree of 16', treeSize: 16, children: 40, ways: [['exact'], ...usual] as Way[] },
  ];
  const sampling: Sampling = DEFAULT_SAMPLING;
  const rows: Row[] = [];
  for (const { shape, treeSize, children, ways } of shapes) {
    const results = ways.map((): Generation[] => []);
    const drafters = ways.map(([, mix]) =>
      Object.assign(new ModelDrafter(rig.draft, { children }), { keepsLogits: !!mix }),
    );
    for (const [seed, { turns }] of tasks.entries()) {
      for (const [index, [, mix]] of ways.entries()) {
        const [sampler, drafter] = [createSampler(sampling, seed), drafters[index] as ModelDrafter];
        const job = { ...DEFAULT_CASCADE, sampling, sampler, draftAfter: drafter.logitsAfter.bind(drafter) };
        const shortcut = mix && Object.assign(new Cascade(job), { blend: mix });
        results[index]?.push(
          await rig.run({ turns: [{ role: 'user', text: turns[0] ?? '' }] }, 48, {
            sampler,
            drafter,
            shortcut,
            treeSize,
          }),
        );
      }
    }
    const scores = (all: Generation[] = []): number[] =>
      all.map(({ text }, at) => 100 * wordF1(text, tasks[at]?.reference ?? []));
    const speeds = (all: Generation[] = []): number[] => all.map(({ stats }) => stats.tokensPerSecond);
    for (const [index, generations] of results.entries()) {
      rows.push({
        'flan-t5 pair': `${shape}, ${ways[index]?.[0]}`,
        'tokens/pass': round(tokensPerPass(generations)),
        '/ exact': round(tokensPerPass(generations) / tokensPerPass(results[0] ?? [])),
        'speed / exact': ratioOf(speeds(generations), speeds(results[0])).ratio,
        'word F1': round(mean(scores(generations))),
        'less exact': index ? pairedDifference(scores(generations), scores(results[0])) : '',
      });
    }
  }
  return rows;
}

export default async function run(args: string[]): Promise<Result> {
  const { split, only } = parseArgs({
    args,
    options: { split: { type: 'string', default: 'test' }, only: { type: 'string' } },
  }).values;
  const isTest = split === 'test';
  return {
    rows: [
      ...(only === 't5' ? [] : await onReferenceText(isTest)),
      ...(only === 'gpt2' ? [] : await onTranslations(isTest)),
    ],
  };
}
