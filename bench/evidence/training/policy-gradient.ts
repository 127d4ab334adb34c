// GRPO: several actions are drawn for one question, and each is judged against the others.
import {
  addScaled,
  type Example,
  type Features,
  type Head,
  HeadTrainer,
  type Sloped,
  scoresOf,
  zero,
} from '../../../core/learning/head.ts';
import { inBatches, mean } from '../../../core/learning/maths.ts';
import { type Random, shuffled } from '../../../core/learning/random.ts';

export interface Episode<Action> {
  items: Features[];
  sample(scores: number[], random: Random): Action;
  logChance(scores: number[], action: Action): Sloped;
  /** Added to the objective, such as an entropy. */
  bonus?(scores: number[]): Sloped;
  /** An action without a reward, as when its judge failed, is left out. */
  rewards(actions: Action[]): Promise<(number | undefined)[]>;
}

export interface Schedule {
  groupSize: number;
  batchSize: number;
  epochs: number;
  /** Steps on each batch of actions. */
  updates: number;
  rate: number;
  /** The weight of the divergence from the starting head. */
  divergence?: number;
  /** Leaves out the division by a group's spread, which makes a small charge weigh as much as a wrong answer. */
  isUnscaled?: boolean;
  random: Random;
  afterEpoch?(trainer: HeadTrainer): void | Promise<void>;
}

const CLIP = 0.2;

export function advantages(rewards: number[], isUnscaled = false): number[] {
  const centre = mean(rewards);
  const spread = Math.sqrt(mean(rewards.map((reward) => (reward - centre) ** 2)));
  return rewards.map((reward) => (reward - centre) / (isUnscaled ? 1 : spread + 1e-6));
}

/** The clipped objective, and its slope by the action's log chance. */
export function clipped(ratio: number, advantage: number): { value: number; slope: number } {
  const held = Math.min(Math.max(ratio, 1 - CLIP), 1 + CLIP) * advantage;
  return ratio * advantage <= held ? { value: ratio * advantage, slope: ratio * advantage } : { value: held, slope: 0 };
}

export interface Rollout<Action> {
  action: Action;
  advantage: number;
  /** Its log chances when it was drawn, and under the starting head. */
  drawn: number;
  reference: number;
}

export function groupLoss<Action>(
  { logChance, bonus }: Episode<Action>,
  rollouts: Rollout<Action>[],
  scores: number[],
  divergence = 0,
): Sloped {
  const loss = zero(scores.length);
  for (const { action, advantage, drawn, reference } of rollouts) {
    const { value, slopes } = logChance(scores, action);
    const gain = clipped(Math.exp(value - drawn), advantage);
    const odds = Math.exp(reference - value);
    const slope = divergence * (1 - odds) - gain.slope;
    const cost = divergence * (odds - (reference - value) - 1) - gain.value;
    addScaled(loss, { value: cost, slopes: slopes.map((each) => each * slope) }, 1 / rollouts.length);
  }
  if (bonus) addScaled(loss, bonus(scores), -1);
  return loss;
}

export async function reinforce<Action>(start: Head, episodes: Episode<Action>[], schedule: Schedule): Promise<Head> {
  const { groupSize, batchSize, epochs, updates, rate, divergence, random } = schedule;
  const trainer = new HeadTrainer(
    start,
    episodes.flatMap(({ items }) => items),
  );

  async function rollOut(episode: Episode<Action>): Promise<Example> {
    const { items, sample, logChance } = episode;
    const [scores, first] = [trainer.scores(items), scoresOf(start, items)];
    const actions = Array.from({ length: groupSize }, () => sample(scores, random));
    const rewards = await episode.rewards(actions);
    const judged = actions.filter((_, at) => rewards[at] !== undefined);
    const rollouts = advantages(
      rewards.filter((reward) => reward !== undefined),
      schedule.isUnscaled,
    ).map((advantage, at) => {
      const action = judged[at] as Action;
      return { action, advantage, drawn: logChance(scores, action).value, reference: logChance(first, action).value };
    });
    return { items, loss: (now) => groupLoss(episode, rollouts, now, divergence) };
  }

  for (let epoch = 0; epoch < epochs; epoch++) {
    for (const batch of inBatches(shuffled(episodes, random), batchSize)) {
      const examples: Example[] = [];
      for (const episode of batch) examples.push(await rollOut(episode));
      for (let update = 0; update < updates; update++) trainer.step(examples, rate);
    }
    await schedule.afterEpoch?.(trainer);
  }
  return trainer.head;
}
