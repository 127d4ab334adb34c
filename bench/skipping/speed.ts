// Skimming and drafting by skipping, beside plain decoding, with the heads' cost and the guards.
import { createSampler, DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import { bestForDrafting, DEFAULT_BUDGET, withinBudget } from '../../core/engine/skipping/curve.ts';
import { Skimmer } from '../../core/engine/skipping/skim.ts';
import { SkipDrafter, type Skipping } from '../../core/engine/skipping/skip-drafter.ts';
import { streamedBytes } from '../../core/engine/skipping/skipper.ts';
import type { Generation, Prompt, SkipPoint } from '../../core/engine/types.ts';
import { type Row, ratioOf, round, sum } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';
import { type Calibrated, wikiTexts } from './calibrated.ts';

const PROMPTS = 4;
const TOKENS = 40;

type Way = [name: string, loss: number, run: (prompt: Prompt) => Promise<Generation>];

export async function measureSpeed({ model, heads, curve }: Calibrated): Promise<Row[]> {
  const spell = (tokens: number[]): string =>
    Buffer.concat(tokens.map((token) => model.native.piece(token, false))).toString();
  const prompts = wikiTexts(model, PROMPTS, 256, 0).map(({ prompt }) => ({ raw: spell(prompt) }));
  const rows: Row[] = [];
  for (const memoryBytes of [undefined, Math.round(0.7 * model.file.bytes)]) {
    using rig = await Rig.open({ weights: { target: model.file.path, memoryBytes }, decoding: { lookup: true } });
    rig.model.native.setHeads(heads);
    const streamed = streamedBytes(model.file, rig.plan);
    const sampler = createSampler(DEFAULT_SAMPLING, 1);
    const skim = (name: string, point: SkipPoint): Way => [
      name,
      point.loss,
      (prompt) => {
        const shortcut = new Skimmer(rig.target, streamed, point, rig.model.tokenizer.vocabulary(prompt));
        return rig.run(prompt, TOKENS, { sampler, shortcut, treeSize: 0 });
      },
    ];
    const draft = (name: string, skipping: Skipping): Way => {
      const drafting = rig.drafting({}, false, { kind: 'layers' });
      drafting.setSkipDrafter({
        drafter: new SkipDrafter(rig.target, streamed, skipping, rig.plan.step.computeMs),
        gain: 0,
      });
      const job = (prompt: Prompt) =>
        drafting.forAnswer({ setup: { weights: { target: '' } }, prompt }, rig.plan.treeSize, DEFAULT_SAMPLING, 1);
      return [name, 0, (prompt) => rig.run(prompt, TOKENS, job(prompt))];
    };
    const ways: Way[] = [
      ['plain', 0, (prompt) => rig.run(prompt, TOKENS, { sampler, treeSize: 0 })],
      skim('skim, default', withinBudget(curve, DEFAULT_BUDGET)),
      ...curve.slice(2).map((point) => skim(`skim, gate at ${Math.round(100 * point.skipped)}%`, point)),
      memoryBytes
        ? draft('draft by resident layers', { layers: streamed.map((bytes, at) => at > 0 && bytes > 0) })
        : draft('draft by gate', bestForDrafting(curve)),
    ];
    const results = ways.map((): Generation[] => []);
    await ways[0]?.[2](prompts[0] as Prompt);
    for (const prompt of prompts) for (const [at, [, , run]] of ways.entries()) results[at]?.push(await run(prompt));

    const speeds = (generations: Generation[] = []): number[] => generations.map(({ stats }) => stats.tokensPerSecond);
    for (const [at, generations] of results.entries()) {
      const [way, loss] = ways[at] as Way;
      const total = (of: (generation: Generation) => number): number => sum(generations.map(of));
      if (at === 0) continue;
      rows.push({
        'layers streamed': `${streamed.filter(Boolean).length} of ${heads.layers}`,
        way,
        'perplexity, +%': round(100 * loss),
        'skipped, %': round(
          (100 * total(({ stats }) => stats.layersSkipped)) / total(({ stats }) => stats.targetPasses) / heads.layers,
        ),
        'tokens/pass': round(tokensPerPass(generations)),
        ...ratioOf(speeds(generations), speeds(results[0])),
      });
    }
  }
  return rows;
}
