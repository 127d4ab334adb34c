// Experiments on one text, from which the gate learns.
import { mean, rowOf, sigmoid } from '../../learning/maths.ts';
import type { Random } from '../../learning/random.ts';
import { type Decision, decide, type Episode, type Example, reward, skipChance, type Trial } from './gate.ts';
import { FEATURES, type Heads } from './heads.ts';
import type { Studied, Subject } from './subject.ts';

/** The chance that a layer is skipped though the gate would run it. */
const EXPLORATION = 0.12;
const ROLLOUTS = 3;

/** Every other token skips what the gate would, and a little more. The next runs in full, and shows what it lost by that. */
export async function trySkips(
  subject: Subject,
  heads: Heads,
  text: Studied,
  threshold: number,
  random: Random,
): Promise<Trial[]> {
  const parity = Number(random() < 0.5);
  const made = text.tokens.map((): Decision[] => []);
  const skips = decide(heads, subject.features(heads, text.states), (score, decision, token) => {
    const isSkipped = token % 2 === parity && (sigmoid(score) > threshold || random() < EXPLORATION);
    if (isSkipped) made[token]?.push(decision);
    return isSkipped;
  });
  const costs = (await subject.compare(text, skips)).map(({ divergence }) => divergence);
  return made.map((decisions, token) => ({ decisions, cost: (costs[token] ?? 0) + (costs[token + 1] ?? 0) }));
}

/** Samples the gate several times over. A token's advantage is its reward less its mean one. */
export async function rollOut(
  subject: Subject,
  heads: Heads,
  text: Studied,
  threshold: number,
  random: Random,
): Promise<Episode[]> {
  const features = subject.features(heads, text.states);
  const episodes = text.tokens.map(
    () => [] as { reward: number; choices: Omit<Episode['decisions'][0], 'advantage'>[] }[],
  );
  for (let rollout = 0; rollout < ROLLOUTS; rollout++) {
    for (const each of episodes) each.push({ reward: 0, choices: [] });
    const skips = decide(heads, features, (score, decision, token) => {
      const chance = skipChance(score, threshold);
      const skipped = random() < chance;
      episodes[token]?.at(-1)?.choices.push({ ...decision, skipped, chance: skipped ? chance : 1 - chance });
      return skipped;
    });
    for (const [token, { divergence }] of (await subject.compare(text, skips)).entries()) {
      const cost = 1 - mean(skips.subarray(token * heads.layers, (token + 1) * heads.layers));
      Object.assign(episodes[token]?.at(-1) ?? {}, { reward: reward(cost, divergence) });
    }
  }
  return episodes.map((each) => {
    const usual = mean(each.map((episode) => episode.reward));
    // In units of what one skipped layer earns.
    const scale = 1 / reward(1 - 1 / heads.layers, 0);
    const decisions = each.flatMap((episode) =>
      episode.choices.map((choice) => ({ ...choice, advantage: scale * (episode.reward - usual) })),
    );
    return { decisions };
  });
}

/** For the tokens that made a decision. */
export function withFeatures<Kind extends Trial | Episode>(features: Float32Array, byToken: Kind[]): Example<Kind>[] {
  return byToken
    .map((each, token) => ({ ...each, features: rowOf(features, token, FEATURES.size) }))
    .filter(({ decisions }) => decisions.length > 0);
}
