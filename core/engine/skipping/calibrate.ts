// Trains a model's heads from its own writing. Every step's result is kept, so a second run resumes the first.
import { rowOf } from '../../learning/maths.ts';
import { seededRandom } from '../../learning/random.ts';
import type { CalibrationProgress, SkipPoint } from '../types.ts';
import { chunkLabels, trainChunks } from './chunks.ts';
import { DEFAULT_BUDGET, measurePoint, SHARES, withinBudget } from './curve.ts';
import { annealedThreshold, type Episode, type Example, reinforceGate, type Trial, trainGate } from './gate.ts';
import { fitScale, type Heads, standardised, stateSize, untrainedHeads, WINDOW } from './heads.ts';
import { openings } from './openings.ts';
import { frequentTokens, trainPreview } from './preview.ts';
import { rollOut, trySkips, withFeatures } from './rounds.ts';
import type { Calibration, Steps } from './store.ts';
import type { Studied, Subject } from './subject.ts';

export interface Effort {
  /** Of 16 texts each. */
  batches: number;
  tokens: number;
  /** Every so many texts, one is held out; and one goes to the reward stage. */
  every: number;
}

export const USUAL_EFFORT: Effort = { batches: 6, tokens: 128, every: 8 };
const ROUNDS = 3;

/** The offset moves on, or the same subjects would be held out of every batch. */
export const isHeldOut = (text: number, { every }: Effort): boolean => (text + Math.floor(text / 16)) % every === 0;

type Run<Result> = AsyncGenerator<CalibrationProgress, Result>;

export async function* calibrate(subject: Subject, steps: Steps, canChat: boolean, effort: Effort): Run<Calibration> {
  /** Does the work for each item that no earlier run has done, and reports after it. */
  async function* each<Item, Result>(
    [stage, name, from, to]: [CalibrationProgress['stage'], string, number, number],
    items: Item[],
    work: (item: Item, index: number) => Promise<Result>,
  ): Run<Result[]> {
    const results: Result[] = [];
    for (const [index, item] of items.entries()) {
      results.push(await steps.once(`${name}-${index}`, () => work(item, index)));
      yield { stage, done: from + ((to - from) * (index + 1)) / items.length };
    }
    return results;
  }

  let heads = untrainedHeads(subject.shape, seededRandom(1));
  const batches = Array.from({ length: effort.batches }, (_, batch) => openings(canChat, batch));
  const written = yield* each(['writing', 'text', 0, 0.2], batches, (prompts, seed) =>
    subject.write(prompts, effort.tokens, seed),
  );
  const studied = yield* each(['reading', 'states', 0.2, 0.3], written.flat(), (text) => {
    subject.use(heads);
    return subject.study(text);
  });
  const heldOut = studied.filter((_, index) => isHeldOut(index, effort));
  const texts = studied.filter((_, index) => !isHeldOut(index, effort));
  heads = await steps.once('readers', async () => trainReaders(heads, texts));
  const features = texts.map(({ states }) => subject.features(heads, states));
  const examplesOf = <Each extends Trial | Episode>(byText: Each[][]) =>
    byText.flatMap((byToken, index) => withFeatures(features[index] as Float32Array, byToken));

  const tried: Example<Trial>[] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    // The first round has no gate yet.
    const threshold = round === 0 ? 1 : annealedThreshold(round - 1, ROUNDS - 1);
    const from = 0.35 + 0.1 * round;
    const trials = yield* each(['skipping', `trials-${round}`, from, from + 0.1], texts, (text, index) =>
      trySkips(subject, heads, text, threshold, seededRandom(1000 * round + index)),
    );
    tried.push(...examplesOf(trials));
    trainGate(heads, tried, seededRandom(round));
  }

  const curveOf = (name: string, gate: Heads, from: number): Run<SkipPoint[]> =>
    each(['measuring', name, from, from + 0.07], SHARES, (share) => measurePoint(subject, gate, heldOut, share));
  const curve = yield* curveOf('curve', heads, 0.75);
  const { threshold, skipped } = withinBudget(curve, DEFAULT_BUDGET);
  const near = Math.min(0.95, Math.max(0.05, threshold));
  const some = texts.slice(0, Math.ceil((2 * texts.length) / effort.every));
  const rollouts = yield* each(['rewarding', 'rollouts', 0.82, 0.93], some, (text, index) =>
    rollOut(subject, heads, text, near, seededRandom(index)),
  );
  const rewarded = structuredClone(heads);
  reinforceGate(rewarded, examplesOf(rollouts), near, seededRandom(0));
  const rewardedCurve = yield* curveOf('rewarded-curve', rewarded, 0.93);
  const helped = withinBudget(rewardedCurve, DEFAULT_BUDGET).skipped > skipped;
  return helped ? { heads: rewarded, curve: rewardedCurve, rewarded: true } : { heads, curve, rewarded: false };
}

/** One for each token of the texts. `rows` is the preview's table. */
export function readerExamples(heads: Heads, texts: Studied[], rows: Map<number, number>) {
  return texts.flatMap(({ tokens, pieces, states }) =>
    chunkLabels(pieces).map((label, at) => ({
      state: standardised(heads, rowOf(states, at, stateSize(heads))),
      label,
      next: tokens.slice(at + 1, at + 1 + WINDOW).map((token) => rows.get(token) ?? 0),
    })),
  );
}

function trainReaders(heads: Heads, texts: Studied[]): Heads {
  fitScale(
    heads,
    texts.flatMap(({ tokens, states }) => tokens.map((_, at) => rowOf(states, at, stateSize(heads)))),
  );
  const examples = readerExamples(heads, texts, frequentTokens(texts.flatMap(({ tokens }) => tokens)));
  trainPreview(heads, examples, seededRandom(2));
  trainChunks(heads, examples, seededRandom(3));
  return heads;
}
