// Experiments on one text, from which the gate learns.
import { mean, rowOf, sigmoid } from '../learning/maths.ts';
import type { Random } from '../random.ts';
import { decide, type Labelled, type Rewarded, reward, skipChance } from './gate.ts';
import { FEATURES, type Heads } from './heads.ts';
import type { Studied, Subject } from './subject.ts';

/** Nats that one skipped layer may cost. */
const SAFE_DIVERGENCE = 0.02;
const ROLLOUTS = 3;

/** Each token skips what the gate would, and one layer more. That one is safe if all of them together are. */
export async function labelSkips(
  subject: Subject,
  heads: Heads,
  text: Studied,
  threshold: number,
  random: Random,
): Promise<Labelled['decisions'][]> {
  const tried = text.tokens.map(() => ({
    layer: heads.probe + Math.floor(random() * (heads.end - heads.probe)),
    before: 0,
  }));
  const skips = decide(heads, subject.features(heads, text.states), (score, decision, token) => {
    if (decision.layer !== tried[token]?.layer)
      return decision.layer < (tried[token]?.layer ?? 0) && sigmoid(score) > threshold;
    tried[token] = decision;
    return true;
  });
  const results = await subject.compare(text, skips);
  return tried.map((decision, token) => [
    { ...decision, safe: (results[token]?.divergence ?? 0) < SAFE_DIVERGENCE * (decision.before + 1) },
  ]);
}

/** Samples the gate several times over. A token's advantage is its reward less its mean one. */
export async function rollOut(
  subject: Subject,
  heads: Heads,
  text: Studied,
  threshold: number,
  random: Random,
): Promise<Rewarded['decisions'][]> {
  const features = subject.features(heads, text.states);
  const episodes = text.tokens.map(
    () => [] as { reward: number; choices: Omit<Rewarded['decisions'][0], 'advantage'>[] }[],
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
    return each.flatMap((episode) =>
      episode.choices.map((choice) => ({ ...choice, advantage: scale * (episode.reward - usual) })),
    );
  });
}

export function withFeatures<Decisions>(features: Float32Array, byToken: Decisions[]) {
  return byToken.map((decisions, token) => ({ features: rowOf(features, token, FEATURES.size), decisions }));
}
