// The gate beside its baselines and without its parts, teacher-forced on WikiText.
import type { Logits } from '../../core/engine/backend.ts';
import { thresholdFor } from '../../core/engine/skipping/curve.ts';
import { decide, skipsAt, trainGate } from '../../core/engine/skipping/gate.ts';
import { FEATURES, GATE_PARTS, untrainedHeads } from '../../core/engine/skipping/heads.ts';
import { withFeatures } from '../../core/engine/skipping/rounds.ts';
import { divergenceFrom, readSkipping, referenceOf, type Studied } from '../../core/engine/skipping/subject.ts';
import { mean } from '../../core/learning/maths.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { pairedDifference, type Row, round, sum } from '../report.ts';
import { type Calibrated, wikiTexts } from './calibrated.ts';

type Policy = (text: number) => Uint8Array;
const LAYERS_SKIPPED = [1, 2, 4];
const INPUTS: Record<string, [from: number, to: number][]> = {
  'no input': [],
  'state only': [[FEATURES.state, FEATURES.preview]],
  'preview only': [[FEATURES.preview, FEATURES.chunks]],
  'state and preview': [[FEATURES.state, FEATURES.chunks]],
  'state and chunks': [
    [FEATURES.state, FEATURES.preview],
    [FEATURES.chunks, FEATURES.size],
  ],
  'all three': [[FEATURES.state, FEATURES.size]],
};

const fixed = (layers: number, tokens: number, chosen: number[]): Uint8Array =>
  Uint8Array.from({ length: tokens * layers }, (_, at) => Number(chosen.includes(at % layers)));

/** Greedily, on calibration's own texts, among all layers but the first and the last. */
async function bestFixedLayers({ subject, texts, heads: { layers } }: Calibrated, count: number): Promise<number[]> {
  const some = texts.filter(({ tokens }) => tokens.length > 64).slice(0, 3);
  const chosen: number[] = [];
  let open = Array.from({ length: layers - 2 }, (_, at) => at + 1);
  while (chosen.length < count) {
    const losses = new Map<number, number>();
    for (const text of some) {
      for (const layer of open) {
        const results = await subject.compare(text, fixed(layers, text.tokens.length, [...chosen, layer]));
        losses.set(layer, (losses.get(layer) ?? 0) + sum(results.map(({ divergence }) => divergence)));
      }
    }
    open = open.sort((a, b) => (losses.get(a) as number) - (losses.get(b) as number)).slice(0, 8);
    chosen.push(open.shift() as number);
  }
  return chosen;
}

/** Each policy skips the same number of layers for a token, on average. */
async function policiesFor(trained: Calibrated, tests: Studied[]): Promise<[string, number, Policy][]> {
  const { subject, heads, texts, trials } = trained;
  const features = tests.map(({ states }) => subject.features(heads, states));
  const gated = (gate: typeof heads, given: Float32Array[], count: number): Policy => {
    const threshold = thresholdFor(gate, given, count / heads.layers);
    return (text) => skipsAt(gate, given[text] as Float32Array, threshold);
  };
  const best = await bestFixedLayers(trained, Math.max(...LAYERS_SKIPPED));
  const random = seededRandom(1);
  const policies = LAYERS_SKIPPED.flatMap((count): [string, number, Policy][] => [
    ['gate', count, gated(heads, features, count)],
    ['best fixed layers', count, (text) => fixed(heads.layers, tests[text]?.tokens.length ?? 0, best.slice(0, count))],
    [
      'random',
      count,
      (text) => decide(heads, features[text] as Float32Array, () => random() < count / (heads.end - heads.probe)),
    ],
  ]);
  const trainFeatures = texts.map(({ states }) => subject.features(heads, states));
  for (const [name, ranges] of Object.entries(INPUTS)) {
    const only = (all: Float32Array): Float32Array =>
      all.map((value, at) =>
        ranges.some(([from, to]) => at % FEATURES.size >= from && at % FEATURES.size < to) ? value : 0,
      );
    const fresh = untrainedHeads(heads, seededRandom(1));
    const gate = { ...heads, ...Object.fromEntries(GATE_PARTS.map((part) => [part, fresh[part]])) };
    const masked = trainFeatures.map(only);
    trainGate(
      gate,
      trials.flatMap((byToken, at) => withFeatures(masked[at % texts.length] as Float32Array, byToken)),
      random,
    );
    policies.push([`gate with ${name}`, 2, gated(gate, features.map(only), 2)]);
  }
  return policies;
}

export async function measureQuality(trained: Calibrated, count: number): Promise<Row[]> {
  const { subject, cache, heads } = trained;
  const tests: Studied[] = [];
  for (const text of wikiTexts(trained.model, count, 256, 128)) tests.push(await subject.study(text));
  const policies = await policiesFor(trained, tests);
  const results = policies.map(() => ({
    skipped: [] as number[],
    kl: [] as number[],
    agree: [] as number[],
    loss: [] as number[],
  }));

  for (const [index, text] of tests.entries()) {
    const surprise = (rows: Logits[]): number =>
      mean(text.tokens.slice(1).map((token, at) => (rows[at] as Logits).logTotal() - (rows[at] as Logits).of(token)));
    const full = await readSkipping(cache, text, fixed(heads.layers, text.tokens.length, []));
    const [references, usual] = [full.map((logits) => referenceOf(logits, 256)), surprise(full)];
    for (const [at, [, , policy]] of policies.entries()) {
      const skips = policy(index);
      const rows = await readSkipping(cache, text, skips);
      results[at]?.skipped.push(mean(skips));
      results[at]?.kl.push(mean(references.map((reference, row) => divergenceFrom(reference, rows[row] as Logits))));
      results[at]?.agree.push(
        100 * mean(references.map(({ tokens }, row) => Number(tokens[0] === rows[row]?.top(1).tokens[0]))),
      );
      results[at]?.loss.push(surprise(rows) - usual);
    }
  }
  return results.map(({ skipped, kl, agree, loss }, at) => {
    const [policy, layers] = policies[at] as (typeof policies)[number];
    const gate = results[policies.findIndex((each) => each[1] === layers)] as (typeof results)[number];
    return {
      policy,
      'skipped, %': round(100 * mean(skipped)),
      KL: round(mean(kl)),
      'KL less the gate’s': policy === 'gate' ? '' : pairedDifference(kl, gate.kl),
      'top-1, %': round(mean(agree)),
      'top-1 less the gate’s': policy === 'gate' ? '' : pairedDifference(agree, gate.agree),
      'perplexity, +%': round(100 * Math.expm1(mean(loss))),
    };
  });
}
