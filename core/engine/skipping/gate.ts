// Trains FBS's skip gate: first on what skips cost, then on a reward.
import { affine, inBatches, Learner, logit, rowOf, sigmoid } from '../../learning/maths.ts';
import { type Random, shuffled } from '../../learning/random.ts';
import { FEATURES, GATE_PARTS, type Heads, UNITS } from './heads.ts';

export interface Decision {
  layer: number;
  /** How many earlier layers this token skips. */
  before: number;
}

/** One token's skips, and the nats that they cost together. */
export interface Trial {
  decisions: Decision[];
  cost: number;
}

/** One token's choices. `chance` is the one with which a choice was made. */
export interface Episode {
  decisions: (Decision & { skipped: boolean; chance: number; advantage: number })[];
}

export type Example<Kind> = Kind & { features: Float32Array };

/** The cost, in nats, of a skip to which the gate gives a half. Its odds are this over the cost that it expects. */
const EVEN_COST = 0.3;
/** A rare, very costly skip counts for at most this many times what was expected. */
const WORST_SURPRISE = 12;
const LEAST_COST = 0.002;
const CLIP = 0.2;
/** Sampled gates stay near the one that is deployed. */
const FIRMNESS = 3;

export const annealedThreshold = (step: number, steps: number): number => 0.9 - (0.2 * step) / steps;

/** `cost` is the share of the layers that ran, and `loss` the nats lost for a token. */
export const reward = (cost: number, loss: number): number => 0.1 * (1 - cost) - 0.1 * Math.max(0, loss);

export const skipChance = (score: number, threshold: number): number => sigmoid(FIRMNESS * (score - logit(threshold)));

function scoreOf(heads: Heads, shared: Float32Array, { layer, before }: Decision) {
  const { layerBias, pace, output } = heads;
  const units = shared.map((value, unit) =>
    Math.max(0, value + (layerBias[layer * UNITS + unit] as number) + (pace[unit] as number) * before),
  );
  return { units, score: affine(rowOf(output, layer, UNITS + 1), units)[0] as number };
}

/** A byte for each token and layer. `choose` is given the logit of the gate. */
export function decide(
  heads: Heads,
  features: Float32Array,
  choose: (score: number, decision: Decision, token: number) => boolean,
): Uint8Array {
  const tokens = features.length / FEATURES.size;
  const skips = new Uint8Array(tokens * heads.layers);
  for (let token = 0; token < tokens; token++) {
    const shared = affine(heads.hidden, rowOf(features, token, FEATURES.size));
    for (let layer = heads.probe, before = 0; layer < heads.end; layer++) {
      if (!choose(scoreOf(heads, shared, { layer, before }).score, { layer, before }, token)) continue;
      skips[token * heads.layers + layer] = 1;
      before++;
    }
  }
  return skips;
}

/** As the addon decides. */
export const skipsAt = (heads: Heads, features: Float32Array, threshold: number): Uint8Array =>
  decide(heads, features, (score) => sigmoid(score) > threshold);

/** `slopes` are those of the loss at each decision's score. */
function descend<Kind extends { decisions: Decision[] }>(
  heads: Heads,
  examples: Example<Kind>[],
  { epochs, rate, decay, random }: { epochs: number; rate: number; decay: number; random: Random },
  slopes: (scores: number[], example: Kind) => number[],
): void {
  const learners = GATE_PARTS.map((part) => new Learner(heads[part]));
  const [hidden, layerBias, pace, output] = learners as [Learner, Learner, Learner, Learner];
  for (let epoch = 0; epoch < epochs; epoch++) {
    for (const batch of inBatches(shuffled(examples, random), 64)) {
      for (const example of batch) {
        const { features, decisions } = example;
        const shared = affine(heads.hidden, features);
        const errors = new Float32Array(UNITS);
        const scored = decisions.map((decision) => ({ decision, ...scoreOf(heads, shared, decision) }));
        const all = slopes(
          scored.map(({ score }) => score),
          example,
        );
        for (const [at, { decision, units }] of scored.entries()) {
          const error = all[at] as number;
          const row = decision.layer * (UNITS + 1);
          (output.gradient[row + UNITS] as number) += error;
          units.forEach((value, unit) => {
            const passed = value > 0 ? error * (heads.output[row + unit] as number) : 0;
            (output.gradient[row + unit] as number) += error * value;
            (layerBias.gradient[decision.layer * UNITS + unit] as number) += passed;
            (pace.gradient[unit] as number) += passed * decision.before;
            (errors[unit] as number) += passed;
          });
        }
        hidden.back(features, errors);
      }
      for (const learner of learners) learner.step(rate * (1 - epoch / epochs), learner === hidden ? decay : 0);
    }
  }
}

/** The skips' expected costs add up to the trial's, by a gamma likelihood. Labels of safe and unsafe hide how bad a bad skip is. */
export function trainGate(heads: Heads, examples: Example<Trial>[], random: Random): void {
  descend(heads, examples, { epochs: 4, rate: 0.005, decay: 2, random }, (scores, { cost }) => {
    const costs = scores.map((score) => EVEN_COST * Math.exp(-score));
    const expected = costs.reduce((sum, each) => sum + each);
    const surprise = Math.min(WORST_SURPRISE, Math.max(cost, LEAST_COST) / expected);
    return costs.map((each) => (each / expected) * (surprise - 1));
  });
}

/** PPO's clipped objective. */
export function reinforceGate(heads: Heads, examples: Example<Episode>[], threshold: number, random: Random): void {
  descend(heads, examples, { epochs: 2, rate: 0.001, decay: 0, random }, (scores, { decisions }) =>
    decisions.map(({ skipped, chance, advantage }, at) => {
      const now = skipChance(scores[at] as number, threshold);
      const ratio = (skipped ? now : 1 - now) / chance;
      const isClipped = advantage > 0 ? ratio > 1 + CLIP : ratio < 1 - CLIP;
      return isClipped ? 0 : -advantage * ratio * FIRMNESS * (Number(skipped) - now);
    }),
  );
}
