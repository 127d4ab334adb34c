// Trains a reward head on the target's own answers to the training split.
import { FEATURE_SIGNS, rewardFeatures, rewardHead, rewardOf } from '../../core/engine/careful/reward.ts';
import type { Sampler } from '../../core/engine/samplers/sampler.ts';
import { containsGold, wordF1 } from '../../core/learning/grading.ts';
import { Learner, softmax } from '../../core/learning/maths.ts';
import { draw, seededRandom } from '../../core/learning/random.ts';
import type { Rig } from '../rig.ts';
import { LONGEST_ANSWER, type Task } from './tasks.ts';

export interface Example {
  features: Float32Array;
  isRight: boolean;
}

const ROLLOUTS = 4;

/** Each answer, and its beginnings where a step could end, labelled by how it ended. */
export async function rollOut(rig: Rig, { prompt, grounds, answers }: Task, seed: number): Promise<Example[]> {
  const { tokenizer } = rig.model;
  const { length, temperature } = rewardHead(tokenizer.kind).options;
  const [featuresOf, random, vocabulary] = [rewardFeatures(grounds), seededRandom(seed), tokenizer.vocabulary(prompt)];
  const examples: Example[] = [];
  for (let rollout = 0; rollout < ROLLOUTS; rollout++) {
    const logs = [0];
    const sampler: Sampler = {
      rank: () => [],
      sample(logits) {
        const chances = softmax(logits.all(), temperature);
        const token = draw(chances, random);
        logs.push((logs.at(-1) as number) + Math.log(chances[token] as number));
        return token;
      },
    };
    const { text, tokens, finish } = await rig.run(prompt, LONGEST_ANSWER, { sampler, treeSize: 0 });
    // A few words could hold the right ones by sheer length.
    const isRight = tokenizer.kind === 'text-to-text' ? wordF1(text, answers) >= 0.8 : containsGold(text, answers);
    const last = logs.length - 1;
    for (let count = Math.min(length, last); ; count = Math.min(count + length, last)) {
      const said = Buffer.concat(
        tokens.slice(0, count).map((token, at) => vocabulary.bytes(token, at === 0)),
      ).toString();
      const attempt = {
        text: said,
        tokens: count,
        logChance: logs[count] as number,
        isEnded: count === last && finish === 'end',
      };
      examples.push({ features: featuresOf(attempt), isRight });
      if (count === last) break;
    }
  }
  return examples;
}

export function fitHead(examples: Example[]): number[] {
  const learner = new Learner(new Float32Array((examples[0]?.features.length ?? 0) + 1));
  for (let step = 0; step < 1500; step++) {
    const weights = [...learner.weights];
    for (const { features, isRight } of examples)
      learner.back(features, [rewardOf(weights, features) - Number(isRight)]);
    learner.step(0.03, 0.02);
    learner.weights.set(learner.weights.map((weight, at) => (weight * (FEATURE_SIGNS[at] ?? 0) < 0 ? 0 : weight)));
  }
  return Array.from(learner.weights, (weight) => Number(weight.toFixed(3)));
}

/** The chance that a right example is rewarded above a wrong one. */
export function areaUnderCurve(weights: number[], examples: Example[]): number {
  const [right, wrong] = [true, false].map((wanted) =>
    examples.filter(({ isRight }) => isRight === wanted).map(({ features }) => rewardOf(weights, features)),
  ) as [number[], number[]];
  return (
    right.reduce((wins, reward) => wins + wrong.filter((other) => other < reward).length, 0) /
    right.length /
    wrong.length
  );
}
